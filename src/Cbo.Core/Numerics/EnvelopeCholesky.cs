using System.Runtime.CompilerServices;

namespace Cbo.Numerics;

/// <summary>
/// Solves a small positive definite system, storing each row from its first entry that is not zero (George and Liu 1981,
/// chapter 4). It needs no analysis of the pattern, so it suits a matrix that changes shape with every solve.
/// </summary>
internal sealed class EnvelopeCholesky(int mostRows)
{
    private readonly int[] _firstColumns = new int[mostRows];
    private readonly int[] _starts = new int[mostRows + 1];
    private double[] _entries = [];
    private int _rows;

    /// <summary>Multiplications so far.</summary>
    public long Operations { get; private set; }

    public void Clear() => _rows = 0;

    /// <summary>Adds a row, and gives its entries from the first column to the diagonal, for the caller to fill.</summary>
    public Span<double> AddRow(int firstColumn)
    {
        (_firstColumns[_rows], _starts[_rows + 1]) = (firstColumn, _starts[_rows] + _rows - firstColumn + 1);
        if (_entries.Length < _starts[_rows + 1])
            Array.Resize(ref _entries, 2 * _starts[_rows + 1]);
        return Row(_rows++);
    }

    /// <summary>Turns the right-hand side into the solution, and uses up the rows. False if the matrix is not definite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TrySolve(Span<double> vector)
    {
        // The factor's diagonal is kept as its reciprocal.
        for (var i = 0; i < _rows; i++)
        {
            var row = Row(i);
            var first = _firstColumns[i];
            var (pivot, right) = (row[^1], vector[i]);
            for (var j = first; j < i; j++)
            {
                var from = Math.Max(first, _firstColumns[j]);
                ReadOnlySpan<double> mine = row[(from - first)..(j - first)], other = Row(j)[(from - _firstColumns[j])..];
                var entry = row[j - first];
                for (var k = 0; k < mine.Length; k++)
                    entry -= mine[k] * other[k];
                row[j - first] = entry *= other[^1];
                (pivot, right) = (pivot - (entry * entry), right - (entry * vector[j]));
                Operations += 2 + mine.Length;
            }

            if (!(pivot > 0))
                return false;
            row[^1] = 1 / Math.Sqrt(pivot);
            vector[i] = right * row[^1];
        }

        for (var i = _rows - 1; i >= 0; i--)
        {
            var row = Row(i);
            vector[i] *= row[^1];
            for (var j = 0; j < row.Length - 1; j++)
                vector[_firstColumns[i] + j] -= row[j] * vector[i];
        }

        return true;
    }

    private Span<double> Row(int row) => _entries.AsSpan(_starts[row].._starts[row + 1]);
}
