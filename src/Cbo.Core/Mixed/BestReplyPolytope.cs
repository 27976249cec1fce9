using System.Numerics;

namespace Cbo.Mixed;

/// <summary>A vertex of one player's best-reply polytope, scaled to be a mixed strategy.</summary>
/// <param name="Unused">A bit for each of the player's moves that has no probability.</param>
/// <param name="Replies">A bit for each of the rival's moves that is a best reply.</param>
internal sealed record Vertex(UInt128 Unused, UInt128 Replies, double[] Probabilities);

/// <summary>
/// Lists the vertices of { x >= 0 : B x &lt;= 1 }, where B has the rival's payoffs, by pivoting in whole numbers, so that no
/// tie is lost to rounding (Avis, Rosenberg, Savani and von Stengel 2010). The lexicographic rule picks the pivots. It acts as
/// a tiny shift of the faces that leaves no vertex degenerate, and every true vertex is the limit of a shifted one.
/// </summary>
internal sealed class BestReplyPolytope
{
    /// <summary>The most moves that both players may have together.</summary>
    public const int MostMoves = 128;

    // Row r says: determinant * (its basic variable) + sum of entry * (each column's variable) = its last entry.
    // The variables are the probabilities, and then the slacks of the rival's moves.
    private readonly BigInteger[][] _rows;
    private readonly int[] _basic, _nonbasic;
    private BigInteger _determinant = 1;

    /// <param name="payoffs">For each of the rival's moves, its positive payoff against each of the player's.</param>
    private BestReplyPolytope(BigInteger[][] payoffs)
    {
        _rows = [.. payoffs.Select(row => row.Append(1).ToArray())];
        _nonbasic = [.. Enumerable.Range(0, payoffs[0].Length)];
        _basic = [.. Enumerable.Range(Dimension, payoffs.Length)];
    }

    private int Dimension => _nonbasic.Length;

    /// <summary>The vertices other than the origin, or null if that takes more pivots than are allowed.</summary>
    public static List<Vertex>? VerticesOf(BigInteger[][] payoffs, long mostPivots, CancellationToken cancellation)
    {
        var polytope = new BestReplyPolytope(payoffs);
        var (vertices, labels) = (new List<Vertex>(), new HashSet<UInt128>());
        var basis = polytope._basic.Aggregate(UInt128.Zero, (bits, variable) => bits | Bit(variable));
        HashSet<UInt128> seen = [basis];

        // A depth-first walk along the edges. A pivot is undone by making it again.
        var trail = new Stack<(int Row, int Column)>();
        for (var column = 0; column < polytope.Dimension || trail.Count > 0; column++)
        {
            cancellation.ThrowIfCancellationRequested();
            var isBack = column == polytope.Dimension;
            (var row, column) = isBack ? trail.Pop() : (polytope.LeavingRow(column), column);
            var next = basis ^ Bit(polytope._basic[row]) ^ Bit(polytope._nonbasic[column]);
            if (!isBack && !seen.Add(next))
                continue;
            if (--mostPivots < 0)
                return null;

            polytope.Pivot(row, column);
            basis = next;
            if (isBack)
                continue;
            trail.Push((row, column));
            column = -1;
            if (polytope.Zeros() is var zeros && labels.Add(zeros))
                vertices.Add(polytope.VertexWith(zeros));
        }

        return vertices;
    }

    public static UInt128 Bit(int index) => UInt128.One << index;

    /// <summary>A quotient from 0 to 1, of numbers that may each be too large for a double.</summary>
    private static double Share(BigInteger part, BigInteger whole)
    {
        var shift = (int)(whole.GetBitLength() - part.GetBitLength()) + 100;
        return Math.ScaleB((double)(UInt128)((part << shift) / whole), -shift);
    }

    private int LeavingRow(int column)
    {
        var best = -1;
        for (var row = 0; row < _rows.Length; row++)
        {
            if (_rows[row][column].Sign > 0 && (best < 0 || Precedes(row, best, column)))
                best = row;
        }

        return best;
    }

    /// <summary>Compares two rows' ratios, and breaks a tie by the slacks' columns in turn.</summary>
    private bool Precedes(int row, int other, int column)
    {
        var order = Compare(Dimension);
        for (var slack = Dimension; order == 0; slack++)
        {
            var at = Array.IndexOf(_nonbasic, slack);
            order = at >= 0 ? Compare(at) : slack == _basic[row] ? 1 : slack == _basic[other] ? -1 : 0;
        }

        return order < 0;

        int Compare(int at) => (_rows[row][at] * _rows[other][column]).CompareTo(_rows[other][at] * _rows[row][column]);
    }

    /// <summary>Every entry is a minor of the payoffs, so the divisions are exact.</summary>
    private void Pivot(int row, int column)
    {
        var (top, pivot) = (_rows[row], _rows[row][column]);
        foreach (var other in _rows.Where(other => other != top))
        {
            for (var k = 0; k < other.Length; k++)
            {
                if (k != column)
                    other[k] = ((other[k] * pivot) - (other[column] * top[k])) / _determinant;
            }

            other[column] = -other[column];
        }

        (top[column], _determinant) = (_determinant, pivot);
        (_basic[row], _nonbasic[column]) = (_nonbasic[column], _basic[row]);
    }

    private UInt128 Zeros() => _nonbasic.Concat(_basic.Where((_, row) => _rows[row][^1].IsZero))
        .Aggregate(UInt128.Zero, (bits, variable) => bits | Bit(variable));

    private Vertex VertexWith(UInt128 zeros)
    {
        var weights = new BigInteger[Dimension];
        for (var row = 0; row < _rows.Length; row++)
        {
            if (_basic[row] < Dimension)
                weights[_basic[row]] = _rows[row][^1];
        }

        var sum = weights.Aggregate(BigInteger.Add);
        return new Vertex(zeros & (Bit(Dimension) - 1), zeros >> Dimension, [.. weights.Select(weight => Share(weight, sum))]);
    }
}
