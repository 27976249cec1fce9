using Cbo.Lanes;
using Cbo.Model;
using Cbo.Search;

namespace Cbo.Verification;

/// <summary>
/// Tells a tie from a gain where a move changes a discrete variable. Such a move is never a small error, so only rounding
/// excuses its gain. No noise enters, so that a list of all equilibria agrees with the check of each.
/// </summary>
internal static class DiscreteTolerance
{
    // Costs that cancel to zero keep the rounding errors of their terms, whose size shows in the costs of the neighbouring
    // profiles. One of those may be a huge penalty, so the excuse has a ceiling.
    private const double ShareOfNeighbours = 1e-11, Ceiling = 1e-6;

    private const int MostNeighbours = 32;

    /// <summary>False if the gain is certainly no tie. This takes no evaluation.</summary>
    public static bool MayBeTie(double cost, double lowerCost) =>
        cost - lowerCost is var gain && double.IsFinite(gain) && gain <= Math.Max(Ceiling, RoundingOf(cost, lowerCost));

    /// <param name="strictness">Below 1 for a search, whose ties must still be ties when they are checked.</param>
    public static bool IsTie(
        GameModel game, Domain[] domains, double[] profile, int player, double cost, Move move, CancellationToken cancellation,
        double strictness = 1)
    {
        var gain = cost - move.Cost;
        if (gain <= 0 || !MayBeTie(cost, move.Cost))
            return gain <= 0;
        if (gain <= Math.Max(strictness * RoundingOf(cost, move.Cost), Move.Rounding(cost)))
            return true;

        var (_, offset, dimension, _) = game.Players[player];
        var discrete = Enumerable.Range(offset, domains.Length).Select(k => k % domains.Length).Where(k => domains[k].IsDiscrete);
        double[] moved = [.. profile[..offset], .. move.Point, .. profile[(offset + dimension)..]];
        return discrete.Take(MostNeighbours)
            .Any(k => Excuses(profile, k, 1) || Excuses(profile, k, -1) || Excuses(moved, k, 1) || Excuses(moved, k, -1));

        bool Excuses(double[] from, int k, int places)
        {
            double[] neighbour = [.. from[..k], domains[k].Step(from[k], places), .. from[(k + 1)..]];
            var pair = Points.Repeat(neighbour.AsSpan(offset, dimension));
            new Points(pair, dimension).Write(1, move.Point);
            Span<Block> costs = [Block.Zero];
            game.At(neighbour).ProblemOf(player, cancellation).Evaluate(pair, costs);
            var size = double.MaxNumber(Math.Abs(costs[0][0]), Math.Abs(costs[0][1]));
            return double.IsFinite(size) && gain <= strictness * Math.Min(Ceiling, ShareOfNeighbours * size);
        }
    }

    private static double RoundingOf(double cost, double other) => 10 * Move.Rounding(Math.Max(Math.Abs(cost), Math.Abs(other)));
}
