using System.Runtime.CompilerServices;
using Cbo.Lanes;

namespace Cbo.Search;

/// <summary>
/// Descends to the bottom of one basin, as exactly as rounding allows: along a line, by Newton steps, by the gradient, or
/// by matrix adaptation.
/// </summary>
internal static class LocalSearch
{
    /// <summary>The smallest step worth taking, as a share of a coordinate's reach.</summary>
    public const double Finest = 1e-14;

    private const int MaxLineSteps = 200, MaxRestarts = 4;

    // Matrix adaptation needs evaluations in proportion to the dimension squared or more. Up to here, that is still few.
    private const int MostVariablesWithoutGradient = 8;

    // As a share of the scales: a step that stays within the basin, and yet is far above rounding.
    private const double ShortStep = 1e-2;

    // As a share of the scales: a start that is this close to a minimum differs from it in cost by rounding alone.
    private const double SamePoint = 1e-6;

    public static bool UsesNewton(Subproblem subproblem) =>
        subproblem.Newton is not null && subproblem.Dimension > MostVariablesWithoutGradient;

    public static bool UsesGradient(Subproblem subproblem) =>
        subproblem.Dimension > MostVariablesWithoutGradient && subproblem.IsSmooth;

    /// <param name="radius">The size of the first steps, in units of the subproblem's scales.</param>
    /// <param name="populationFactor">A multiplier on the usual population.</param>
    public static Move From(Subproblem subproblem, Move start, double radius, int populationFactor, RandomSequence random)
    {
        if (subproblem.Dimension == 1)
        {
            var bottom = AlongLine(subproblem, start, radius, out var isOnPlateau);
            if (isOnPlateau && BetterNeighbour(subproblem, start with { Cost = bottom.Cost }) is { } narrow)
                bottom = AlongLine(subproblem, narrow, subproblem.Distance(start.Point, narrow.Point), out _);
            return Polish.Apply(subproblem, bottom);
        }

        if (UsesNewton(subproblem))
        {
            if (populationFactor > 1)
                start = MaEsDescent.From(subproblem, start, radius, populationFactor, random.NextKey(), findsBasinOnly: true);
            if (ByNewton(subproblem, start) is { } minimum)
                return minimum;
            (radius, populationFactor) = (Math.Min(radius, ShortStep), 1);
        }

        if (start.IsAdmissible && UsesGradient(subproblem))
        {
            (start, var hasConverged) = ByGradient(subproblem, start, radius, populationFactor, random);
            if (hasConverged && BetterNeighbour(subproblem, start) is null)
                return start;
            (radius, populationFactor) = (Math.Min(radius, ShortStep), 1);
        }

        var best = MaEsDescent.From(subproblem, start, radius, populationFactor, random.NextKey());
        for (var restart = 0; restart < MaxRestarts && BetterNeighbour(subproblem, best) is { } neighbour; restart++)
        {
            var distance = subproblem.Distance(best.Point, neighbour.Point);
            best = MaEsDescent.From(subproblem, neighbour, distance, populationFactor, random.NextKey());
        }

        return Polish.Apply(subproblem, best);
    }

    /// <summary>Null if the steps failed, or left for a higher basin and so say nothing of the start's own.</summary>
    private static Move? ByNewton(Subproblem subproblem, Move start) => subproblem.TryNewton(start.Point) switch
    {
        { } minimum when minimum.Cost <= start.Cost => minimum,
        { } minimum when subproblem.Distance(start.Point, minimum.Point) < SamePoint => start,
        _ => null,
    };

    /// <summary>
    /// A large population first picks the basin, since it sees through ripples that would catch a gradient. Otherwise the
    /// descent begins a random step away, since the start may be a saddle, where the gradient is zero.
    /// </summary>
    private static (Move Bottom, bool HasConverged) ByGradient(
        Subproblem subproblem, Move start, double radius, int populationFactor, RandomSequence random)
    {
        var step = Math.Min(radius, ShortStep);
        var from = populationFactor > 1
            ? MaEsDescent.From(subproblem, start, radius, populationFactor, random.NextKey(), findsBasinOnly: true)
            : subproblem.Try([.. start.Point.Select((value, k) => value + (step * subproblem.Scales[k] * random.Signed()))]);
        if (!from.IsAdmissible)
            return (start, false);

        var (bottom, hasConverged) = GradientDescent.From(subproblem, from, step);
        return bottom.Cost <= start.Cost ? (bottom, hasConverged) : GradientDescent.From(subproblem, start, step);
    }

    /// <summary>In one dimension, a shrinking grid around the best point beats random samples.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Move AlongLine(Subproblem subproblem, Move start, double radius, out bool isOnPlateau)
    {
        var (centre, cost) = (start.Point[0], start.Cost);
        var spacing = radius * subproblem.Scales[0] / 2;
        for (var step = 0; step < MaxLineSteps && spacing > Finest / 64 * subproblem.Domains[0].Reach(centre); step++)
        {
            var costs = subproblem.Along([centre], [spacing], Vector512.Create(-1.0, 1, -2, 2, -3, 3, -4, 4));
            if (Math.Max(Math.Abs(costs[6] - cost), Math.Abs(costs[7] - cost)) <= Move.Rounding(cost) && step > 0)
                break;

            var best = -1;
            for (var lane = 0; lane < Points.PerBlock; lane++)
            {
                if (costs[lane] < cost)
                    (best, cost) = (lane, costs[lane]);
            }

            centre = best < 0 ? centre : subproblem.LastLine[best, 0];
            spacing *= best >= 6 ? 3 : 0.125;
        }

        isOnPlateau = spacing > 1e-5 * subproblem.Scales[0];
        return new Move([centre], cost);
    }

    /// <summary>
    /// A descent that settles on a bound can miss an optimum just inside it, and one that slides onto a plateau can miss
    /// a narrow dip on the way. Steps of every size along each axis don't.
    /// </summary>
    private static Move? BetterNeighbour(Subproblem subproblem, Move move)
    {
        Move? best = null;
        var bar = move.Cost - Move.ClearDifference(move.Cost);
        var axis = new double[subproblem.Dimension];
        for (var k = 0; k < axis.Length; k++)
        {
            axis[k] = subproblem.Scales[k];
            for (var size = 1e-2; size > 1e-12; size *= 1e-4)
            {
                var costs = subproblem.Along(
                    move.Point, axis, Vector512.Create(1, -1, 0.1, -0.1, 0.01, -0.01, 0.001, -0.001) * size);
                for (var lane = 0; lane < Points.PerBlock; lane++)
                {
                    if (costs[lane] < bar)
                        (best, bar) = (subproblem.MoveOnLastLine(lane), costs[lane]);
                }
            }

            axis[k] = 0;
        }

        return best;
    }
}
