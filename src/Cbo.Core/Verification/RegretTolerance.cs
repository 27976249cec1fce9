using Cbo.Lanes;
using Cbo.Model;
using Cbo.Search;

namespace Cbo.Verification;

/// <summary>
/// How large a gain may be and still be no reason to move: the tolerance times what the player has at stake. A stake
/// is always a difference of costs, measured close to the profile, so that the objective's scale and offset and the
/// width of the box make no difference. Of several measurements the least counts, so that a cliff or a penalty wall
/// nearby can't excuse a real gain.
/// </summary>
internal sealed class RegretTolerance(Subproblem subproblem, CheckRound round, int player, Move current, double tolerance)
{
    // In reaches. A second, shorter probe finds the stake of a cost that is far steeper one whole reach away.
    private const double ShortProbe = 1e-3;

    private double? _correction;

    /// <summary>The part of a gain that rounding errors in the two costs could explain.</summary>
    public double Rounding(Move move) =>
        Move.Rounding(current.Cost)
        + NoiseEstimate.Between(subproblem, current.Point, move.Point)
        + NoiseEstimate.Between(subproblem, move.Point, current.Point)
        + (subproblem.HasConstraints ? ConstraintRounding() : 0);

    public bool Covers(Move move, double gain)
    {
        var direction = NoiseEstimate.Direction(subproblem, current.Point, move.Point, out var length);
        var ownError = ForOwnError(direction, length, gain);
        return gain <= ownError
            || (IsNegligible(move, direction, length) && gain <= tolerance * SteeperSide(direction))
            || gain <= tolerance * RivalsStake(move)
            || gain <= ownError + (_correction ??= GainOfNegligibleCorrection());
    }

    /// <summary>
    /// A profile is often a hair from a bound or a constraint that should bind. Closing that gap gains in the first order, while
    /// the rest of the move may be long and flat, so neither test above would pass the two together. This is what a step
    /// down the gradient gains, if it is shorter than the tolerance. A longer move's gain is reduced by that share at most.
    /// </summary>
    private double GainOfNegligibleCorrection()
    {
        var slopes = GradientDescent.Gradient(subproblem, current.Point);
        var steepest = slopes.Max(Math.Abs);
        if (!double.IsNormal(steepest) || slopes.Any(double.IsNaN))
            return 0;

        // Bounds and constraints take up most of the gradient, so longer steps may still end within the tolerance.
        double[] downhill = [.. slopes.Select((slope, k) => -slope / steepest * subproblem.Scales[k])];
        var costs = subproblem.Along(current.Point, downhill, Vector512.Create(0.1, 0.9, 3, 10, 30, 100, 1e3, 1e4) * tolerance);
        var largest = 0.0;
        for (var lane = 0; lane < Points.PerBlock; lane++)
        {
            var (point, gain) = (subproblem.MoveOnLastLine(lane).Point, current.Cost - costs[lane]);
            var distance = subproblem.Distance(current.Point, point);
            if (!(gain > largest) || distance > tolerance || distance == 0)
                continue;

            // A variable near zero borrows its scale from the others, which must not excuse a gain that shows in the objective.
            // The steeper side tells a slope from a jump.
            NoiseEstimate.Direction(subproblem, current.Point, point, out var reaches);
            double[] direction = [.. point.Select((value, k) => (value - current.Point[k]) / distance)];
            if ((reaches <= tolerance || gain <= tolerance * Math.Abs(current.Cost))
                && gain <= tolerance * SteeperSide(direction))
                largest = gain;
        }

        return largest;
    }

    /// <summary>
    /// Constraints are met only to rounding, and a search profits from that by the slope of the cost across them.
    /// </summary>
    private double ConstraintRounding()
    {
        var (along, across) = CostsOf(round.Evaluated, Step(k => 1), Step(k => k % 2 == 0 ? -1 : 1));
        var slope = Math.Max(Math.Abs(along - current.Cost), Math.Abs(across - current.Cost)) / 1e-6;
        return double.IsFinite(slope) ? 10 * Move.Rounding(slope) : 0;

        double[] Step(Func<int, int> sign) =>
            [.. current.Point.Select((value, k) => subproblem.Domains[k].Clamp(value + (1e-6 * sign(k) * subproblem.Scales[k])))];
    }

    /// <summary>Whether the move, or a part of it that gains as much, is shorter than the tolerance.</summary>
    private bool IsNegligible(Move move, double[] direction, double length) =>
        length <= tolerance || subproblem.Along(current.Point, direction, Vector512.Create(tolerance))[0] <= move.Cost;

    /// <summary>The stake is what a step of one reach along the line of the move changes.</summary>
    private double ForOwnError(double[] direction, double length, double gain)
    {
        var shortest = Math.Min(1, 100 * tolerance);
        var steps = Vector512.Create(1, -1, ShortProbe, -ShortProbe, shortest, -shortest, 0.38 * length, 0.71 * length);
        var costs = subproblem.Along(current.Point, direction, steps);

        var (stake, hairline) = (double.PositiveInfinity, 0.0);
        for (var lane = 0; lane < 6; lane++)
        {
            // A step that a bound or a constraint cut short shows nothing about that distance.
            NoiseEstimate.Direction(subproblem, current.Point, subproblem.MoveOnLastLine(lane).Point, out var travelled);
            if (!Move.IsAdmissibleCost(costs[lane]) || travelled < Math.Abs(steps[lane]) / 2)
                continue;

            var change = Math.Abs(costs[lane] - current.Cost);
            if (lane < 4)
                stake = Math.Min(stake, change / (steps[lane] * steps[lane]));
            else
                hairline = Math.Max(hairline, change);
        }

        // A move into another basin is no small error, however short it is beside the strategy's own size.
        var hill = Math.Max(costs[6], costs[7]) - current.Cost;
        if (hill > gain)
            stake = Math.Min(stake, hill);

        // Far from the origin a reach is long, and its stake can dwarf the objective itself.
        var ceiling = Math.Max(tolerance * Math.Abs(current.Cost), hairline);
        return Math.Min(double.IsFinite(stake) ? tolerance * stake : tolerance * Math.Abs(current.Cost), ceiling);
    }

    /// <summary>
    /// The stake for a move of negligible length. One side may be flat, as it is for a firm that is undercut, or both may
    /// be closed by constraints, so this takes the steeper side and minds only the bounds.
    /// </summary>
    private double SteeperSide(double[] direction)
    {
        var (ahead, behind) = CostsOf(round.Evaluated, Step(1), Step(-1));
        return Math.Max(Change(ahead), Change(behind));

        double[] Step(int sign) =>
            [.. current.Point.Select((value, k) => subproblem.Domains[k].Clamp(value + (sign * direction[k])))];
        double Change(double cost) => double.IsFinite(cost) ? Math.Abs(cost - current.Cost) : 0;
    }

    /// <summary>
    /// The stake is how much the gain changes when the rivals shift by one reach. A player who is indifferent at the
    /// equilibrium has no other: the slightest error of a rival's makes some distant move look better.
    /// </summary>
    public double RivalsStake(Move move)
    {
        return round.Shifts.Max(shifts => shifts.Select(Stake).Where(double.IsFinite).DefaultIfEmpty(0).Min());

        double Stake(ShiftedGame shift)
        {
            var (staying, moving) = CostsOf(shift.Evaluated.Value, current.Point, move.Point);
            return Math.Abs(staying - moving - (current.Cost - move.Cost)) / shift.Size;
        }
    }

    private (double First, double Second) CostsOf(EvaluatedProfile evaluated, double[] first, double[] second)
    {
        var pair = Points.Repeat(first);
        new Points(pair, first.Length).Write(1, second);
        Span<Block> costs = [Block.Zero];
        evaluated.ProblemOf(player, subproblem.Cancellation).Evaluate(pair, costs);
        return (costs[0][0], costs[0][1]);
    }
}
