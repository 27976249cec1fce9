using System.Numerics;

namespace Cbo.Mixed;

/// <summary>
/// All extreme equilibria of a finite game of two players: the pairs of vertices of their best-reply polytopes at which every
/// move is unused or a best reply. Any other equilibrium is an average of extreme ones.
/// </summary>
/// <param name="Probabilities">
/// For each equilibrium, those of both players' moves. Equilibria with fewer atoms come first.
/// </param>
/// <param name="HasContinuum">Whether two of them share a strategy, so that their averages are equilibria too.</param>
internal sealed record ExtremeEquilibria(List<double[]> Probabilities, bool HasContinuum)
{
    // Entries of the tableau that may be worked out for one polytope: about a minute, and enough for a random 16 by 16 game.
    private const long MostEntries = 100_000_000;

    // Costs are read as fractions if they have a common denominator up to this, to within this share of the largest.
    private const double MostDenominator = 1e9, Rounding = 1e-15;

    /// <summary>Null if the game is too large.</summary>
    public static ExtremeEquilibria? Of(FiniteGame game, CancellationToken cancellation)
    {
        // Each player's payoffs, by its own move and then its rival's.
        BigInteger[][][] payoffs = [.. game.Costs.Select((costs, player) => Payoffs(costs, game.Counts[player]))];
        var moves = UndominatedMoves(payoffs, cancellation);
        if (moves.Sum(own => own.Count) > BestReplyPolytope.MostMoves
            || VerticesOf(0) is not { } firsts || VerticesOf(1) is not { } seconds)
            return null;

        var pairs = Pairs(firsts, seconds, moves[0].Count, moves[1].Count, cancellation);
        var equilibria = pairs.Select(pair =>
        {
            var probabilities = new double[game.Offsets[^1]];
            foreach (var (player, vertex) in new[] { (0, pair.First), (1, pair.Second) })
            {
                foreach (var (move, probability) in moves[player].Zip(vertex.Probabilities))
                    probabilities[game.Offsets[player] + move] = probability;
            }

            return probabilities;
        });
        return new(
            [.. equilibria.OrderBy(all => all.Count(share => share > 0)).ThenBy(all => Array.FindIndex(all, share => share > 0))],
            HasContinuum: pairs.DistinctBy(pair => pair.First).Count() < pairs.Count
                || pairs.DistinctBy(pair => pair.Second).Count() < pairs.Count);

        List<Vertex>? VerticesOf(int player) => BestReplyPolytope.VerticesOf(
            [.. moves[1 - player].Select(reply => moves[player].Select(move => payoffs[1 - player][reply][move]).ToArray())],
            MostEntries / (moves[0].Count * moves[1].Count), cancellation);
    }

    /// <summary>
    /// A vertex with no more zeros than it must have can pair only with its exact complement, or with one that has more.
    /// </summary>
    private static List<(Vertex First, Vertex Second)> Pairs(
        List<Vertex> firsts, List<Vertex> seconds, int rows, int columns, CancellationToken cancellation)
    {
        var (allRows, allColumns) = (BestReplyPolytope.Bit(rows) - 1, BestReplyPolytope.Bit(columns) - 1);
        var simple = seconds.Where(vertex => Zeros(vertex) == columns).ToLookup(vertex => (vertex.Replies, vertex.Unused));
        var degenerate = seconds.FindAll(vertex => Zeros(vertex) > columns);
        var pairs = new List<(Vertex, Vertex)>();
        foreach (var first in firsts)
        {
            cancellation.ThrowIfCancellationRequested();
            var partners = Zeros(first) > rows
                ? seconds
                : simple[(allRows ^ first.Unused, allColumns ^ first.Replies)].Concat(degenerate);
            pairs.AddRange(partners
                .Where(second => (first.Unused | second.Replies) == allRows && (second.Unused | first.Replies) == allColumns)
                .Select(second => (first, second)));
        }

        return pairs;

        static int Zeros(Vertex vertex) => (int)(UInt128.PopCount(vertex.Unused) + UInt128.PopCount(vertex.Replies));
    }

    /// <summary>A move that is worse than another against all that the rival may do is in no equilibrium.</summary>
    private static List<int>[] UndominatedMoves(BigInteger[][][] payoffs, CancellationToken cancellation)
    {
        var moves = payoffs.Select(own => Enumerable.Range(0, own.Length).ToList()).ToArray();
        for (var (player, unchanged) = (0, 0); unchanged < 2; player = 1 - player)
        {
            cancellation.ThrowIfCancellationRequested();
            var (own, before, rivals) = (payoffs[player], moves[player], moves[1 - player]);
            moves[player] = before.FindAll(move => !before.Exists(other => rivals.TrueForAll(k => own[other][k] > own[move][k])));
            unchanged = moves[player].Count == before.Count ? unchanged + 1 : 0;
        }

        return moves;
    }

    /// <summary>Positive whole numbers that rank all mixtures as the costs do.</summary>
    private static BigInteger[][] Payoffs(double[] costs, int count)
    {
        var whole = AsFractions(costs) ?? AsBinary(costs);
        var ceiling = whole.Max() + 1;
        return [.. Enumerable.Range(0, count).Select(move =>
            Enumerable.Range(0, costs.Length / count).Select(rival => ceiling - whole[(rival * count) + move]).ToArray())];
    }

    /// <summary>The numerators over a common denominator, so that 0.1 + 0.2 ties with 0.3, as the user means it to.</summary>
    private static BigInteger[]? AsFractions(double[] costs)
    {
        var largest = costs.Max(Math.Abs);
        var (denominator, error) = (1.0, Rounding * largest);
        foreach (var cost in costs)
        {
            // The convergents of the continued fraction, until one fits.
            var (rest, before, factor) = (cost * denominator, 0.0, 1.0);
            while (Math.Abs(cost - (Math.Round(cost * denominator * factor) / (denominator * factor))) > error)
            {
                rest = 1 / (rest - Math.Floor(rest));
                (before, factor) = (factor, (Math.Floor(rest) * factor) + before);
                if (!(denominator * factor <= MostDenominator))
                    return null;
            }

            denominator *= factor;
        }

        // With a larger product, any number at all would be near some fraction.
        return error * denominator < 1e-5 ? [.. costs.Select(cost => new BigInteger(Math.Round(cost * denominator)))] : null;
    }

    private static BigInteger[] AsBinary(double[] costs)
    {
        const int Digits = 52;
        var least = costs.Where(cost => cost != 0).Min(Math.ILogB);
        return [.. costs.Select(cost => cost == 0
            ? 0
            : new BigInteger(Math.ScaleB(cost, Digits - Math.ILogB(cost))) << (Math.ILogB(cost) - least))];
    }
}
