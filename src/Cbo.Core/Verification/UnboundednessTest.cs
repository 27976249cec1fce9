using Cbo.Model;
using Cbo.Search;

namespace Cbo.Verification;

/// <summary>Tells a descent that found a minimum from one that only ran out of numbers.</summary>
/// <param name="domains">The player's domains with their open ends still open.</param>
internal sealed class UnboundednessTest(Subproblem subproblem, Domain[] domains)
{
    private const double NearOverflow = -1e200;

    public bool IsAtHorizon(Move move) => IsAtHorizon(domains, subproblem.Domains, move.Point);

    public static bool IsAtHorizon(ReadOnlySpan<Domain> open, ReadOnlySpan<Domain> closed, ReadOnlySpan<double> point)
    {
        for (var k = 0; k < point.Length; k++)
        {
            if ((double.IsInfinity(open[k].Min) && point[k] <= closed[k].Min / 2)
                || (double.IsInfinity(open[k].Max) && point[k] >= closed[k].Max / 2))
                return true;
        }

        return false;
    }

    /// <summary>
    /// Whether the cost overflows at the move, or falls as far with each thousandfold approach as with the one before.
    /// </summary>
    public bool IsPole(Move move)
    {
        if (move.Cost < NearOverflow)
            return true;

        var diagonal = move.Point.Select((value, k) => domains[k].Reach(value)).ToArray();
        var steps = Vector512.Create(1e-3, 1e-6, 1e-9, 1e-12, -1e-3, -1e-6, -1e-9, -1e-12);
        var costs = subproblem.Along(move.Point, diagonal, steps);
        double[][] outermost = [subproblem.MoveOnLastLine(0).Point, subproblem.MoveOnLastLine(4).Point];
        for (var side = 0; side < 2; side++)
        {
            var first = 4 * side;
            var far = costs[first] - costs[first + 1];
            var middle = costs[first + 1] - costs[first + 2];
            var near = costs[first + 2] - costs[first + 3];
            if (Move.IsAdmissibleCost(costs[first]) && far > 0 && middle > 0.9 * far && near > 0.9 * middle
                && far > 1000 * (Move.Rounding(costs[first]) + NoiseEstimate.Between(subproblem, outermost[side], move.Point)))
            {
                return true;
            }
        }

        return false;
    }
}
