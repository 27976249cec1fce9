using System.Runtime.CompilerServices;
using Cbo.Lanes;
using Cbo.Numerics;

namespace Cbo.Search;

/// <summary>Runs a <see cref="MaEs"/> on a subproblem until it has nothing more to find.</summary>
internal static class MaEsDescent
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    // A population whose spread is this share of the scales has chosen its basin.
    private const double BasinSpread = 1e-2;

    // Enough to contract a hundredfold. What takes longer is a flat valley, which the descent that follows is better at.
    private const int BasinStepsPerVariable = 10;

    // Over thirty thousand generations without constraints, so it binds only where every sample takes a long projection.
    private const long MostWorkForBasin = 10_000_000;

    /// <param name="findsBasinOnly">Whether to stop early, because another method will finish the descent.</param>
    [MethodImpl(Hot)]
    public static Move From(
        Subproblem subproblem, Move start, double radius, int populationFactor, NoiseKey key, bool findsBasinOnly = false)
    {
        var dimension = subproblem.Dimension;
        var widths = new double[dimension];
        for (var k = 0; k < dimension; k++)
            widths[k] = subproblem.Scales[k] * radius;
        var strategy = new MaEs([.. start.Point], widths, populationFactor * MaEs.UsualPopulation(dimension), key);
        var costs = new Block[Points.BlocksFor(strategy.Population)];

        var (best, leastMedian, lastProgress) = (start, double.PositiveInfinity, 0);
        var (maxSteps, patience) = (300 + (dimension * Math.Min(100 + (10 * dimension), 400)), 15 + (2 * dimension));
        maxSteps = findsBasinOnly ? Math.Min(maxSteps, BasinStepsPerVariable * (dimension + 10)) : maxSteps;
        var (leastSpread, lastWork) = findsBasinOnly ? (BasinSpread, subproblem.Work + MostWorkForBasin) : (0, long.MaxValue);
        for (var step = 0; step < maxSteps && step - lastProgress < patience; step++)
        {
            if (HasCollapsed(strategy, subproblem, leastSpread) || subproblem.Work > lastWork)
                break;

            strategy.Draw();
            subproblem.Evaluate(strategy.Samples, costs);
            strategy.Update(Points.Flat(costs));

            var (least, median, most) =
                (strategy.RankedCosts[0], strategy.RankedCosts[strategy.Population / 2], strategy.RankedCosts[^1]);
            if (least < best.Cost)
                best = subproblem.MoveAt(strategy.Samples, strategy.BestIndex, least);
            if (median < leastMedian)
                (leastMedian, lastProgress) = (median, step);
            if (most - least <= Move.Rounding(least))
                break;

            // With most samples on one corner or plateau the ranks say nothing, so look closer at the best.
            if (median == least || double.IsInfinity(median))
            {
                best.Point.CopyTo(strategy.Mean, 0);
                strategy.Resize(0.25);
            }
            else
            {
                KeepMeanNearFeasibleSet(strategy, subproblem);
            }
        }

        return best;
    }

    [MethodImpl(Hot)]
    private static bool HasCollapsed(MaEs strategy, Subproblem subproblem, double leastSpread)
    {
        for (var k = 0; k < subproblem.Dimension; k++)
        {
            var finest = LocalSearch.Finest * subproblem.Domains[k].Reach(strategy.Mean[k]);
            if (strategy.Spread(k) > Math.Max(finest, leastSpread * subproblem.Scales[k]))
                return false;
        }

        return true;
    }

    /// <summary>
    /// The mean may lie outside the feasible set, so that most samples land on the face that holds the optimum.
    /// It is kept close enough that a few still try the inside.
    /// </summary>
    [MethodImpl(Hot)]
    private static void KeepMeanNearFeasibleSet(MaEs strategy, Subproblem subproblem)
    {
        var mean = strategy.Mean;
        var outside = 0;
        for (var k = 0; k < mean.Length; k++)
            outside += subproblem.Domains[k].Clamp(mean[k]) == mean[k] ? 0 : 1;
        if (outside == 0 && !subproblem.HasConstraints)
            return;

        // The more coordinates lie outside, the rarer each one's visits inside must be.
        var deviations = 1 + (0.35 * Math.ILogB(outside + 1));
        if (!subproblem.HasConstraints)
        {
            for (var k = 0; k < mean.Length; k++)
            {
                var (edge, limit) = (subproblem.Domains[k].Clamp(mean[k]), deviations * strategy.Spread(k));
                mean[k] = Math.Min(Math.Max(mean[k], edge - limit), edge + limit);
            }

            return;
        }

        // A slanted face is only kept by pulling straight towards it.
        var share = 1.0;
        for (var k = 0; k < mean.Length; k++)
        {
            var overshoot = Math.Abs(mean[k] - strategy.Recombine(strategy.Samples, k));
            var limit = deviations * strategy.Spread(k);
            share = limit > 0 && overshoot * share > limit ? limit / overshoot : share;
        }

        for (var k = 0; k < mean.Length && share < 1; k++)
            mean[k] -= (1 - share) * (mean[k] - strategy.Recombine(strategy.Samples, k));
    }
}
