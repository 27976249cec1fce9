using Cbo.Model;
using Cbo.Search;

namespace Cbo.Verification;

/// <summary>Tells a descent that found a minimum from one that only ran out of numbers.</summary>
/// <param name="domains">The player's domains with their open ends still open.</param>
internal sealed class UnboundednessTest(Subproblem subproblem, Domain[] domains)
{
    private const double NearOverflow = -1e200;

    // A fall is steady if each thousandfold step keeps this share of the one before. A logarithm keeps all of it.
    private const double SteadyFall = 0.9;

    // Half-way to the horizon, by the logarithm.
    private const double FarOut = 1e9;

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
    /// Whether the cost falls steadily on the way out to a move at the horizon. A variable that does not matter can drift there
    /// too, and so can one along which the cost levels off, while the gain is finite.
    /// </summary>
    public bool FallsWithoutEnd(Move current, Move move)
    {
        var near = Retracted(current, move);
        double[] outward = [.. move.Point.Select((value, k) => value - near[k])];
        var costs = subproblem.Along(near, outward, Vector512.Create(1e-6, 1e-3, 1, 1, 1, 1, 1, 1));

        // Where the way out leaves the feasible set, only the size of the gain is left to go by.
        if (!Move.IsAdmissibleCost(costs[0]) || !Move.IsAdmissibleCost(costs[1]))
            return current.Cost - move.Cost > FarOut * Math.Abs(current.Cost);
        var (inner, outer) = (costs[0] - costs[1], costs[1] - move.Cost);
        return outer > Move.ClearDifference(move.Cost) && outer > SteadyFall * inner;
    }

    /// <summary>The move without its coordinates that are far out, if that gains as much.</summary>
    public Move WithoutDrift(Move current, Move move) =>
        subproblem.Try(Retracted(current, move)) is var near && near.Cost <= move.Cost + Move.ClearDifference(move.Cost)
            ? near
            : move;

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
            if (Move.IsAdmissibleCost(costs[first]) && far > 0 && middle > SteadyFall * far && near > SteadyFall * middle
                && far > 1000 * (Move.Rounding(costs[first]) + NoiseEstimate.Between(subproblem, outermost[side], move.Point)))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The move, with each coordinate that is far out put back into its search range.</summary>
    private double[] Retracted(Move current, Move move) => [.. move.Point.Select((value, k) =>
        domains[k].Within(FarOut).Clamp(value) == value ? value : Math.Clamp(current.Point[k], domains[k].From, domains[k].To))];
}
