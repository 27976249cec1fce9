using System.Runtime.CompilerServices;
using Cbo.Lanes;

namespace Cbo.Search;

/// <summary>Runs a <see cref="ShapedSwarm"/> on a landscape until it has nothing more to find.</summary>
internal static class SwarmDescent
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    [MethodImpl(Hot)]
    public static Move From(Landscape landscape, Move start, double radius, int crowd, NoiseKey key)
    {
        var dimension = landscape.Dimension;
        var widths = new double[dimension];
        for (var k = 0; k < dimension; k++)
            widths[k] = landscape.Scales[k] * radius;
        var swarm = new ShapedSwarm([.. start.Point], widths, crowd * (dimension <= 8 ? 16 : dimension <= 40 ? 24 : 32), key);
        var costs = new Block[Points.BlocksFor(swarm.Count)];

        var (best, leastMedian, lastProgress) = (start, double.PositiveInfinity, 0);
        var (maxSteps, patience) = (300 + (dimension * Math.Min(100 + (10 * dimension), 400)), 15 + (2 * dimension));
        for (var step = 0; step < maxSteps && step - lastProgress < patience && !HasCollapsed(swarm, landscape); step++)
        {
            swarm.Draw();
            landscape.Evaluate(swarm.Particles, costs);
            swarm.Learn(Points.Flat(costs));

            var (least, median, most) = (swarm.RankedCosts[0], swarm.RankedCosts[swarm.Count / 2], swarm.RankedCosts[^1]);
            if (least < best.Cost)
                best = landscape.MoveAt(swarm.Particles, swarm.BestParticle, least);
            if (median < leastMedian)
                (leastMedian, lastProgress) = (median, step);
            if (most - least <= Move.Rounding(least))
                break;

            // With most particles on one corner or plateau the ranks say nothing, so look closer at the best.
            if (median == least || double.IsInfinity(median))
            {
                best.Point.CopyTo(swarm.Centre, 0);
                swarm.Resize(0.25);
            }
            else
            {
                Tether(swarm, landscape);
            }
        }

        return best;
    }

    [MethodImpl(Hot)]
    private static bool HasCollapsed(ShapedSwarm swarm, Landscape landscape)
    {
        for (var k = 0; k < landscape.Dimension; k++)
        {
            if (swarm.Spread(k) > Descent.Finest * landscape.Domains[k].Reach(swarm.Centre[k]))
                return false;
        }

        return true;
    }

    /// <summary>
    /// The centre may lie outside the feasible set, so that most particles land on the face that holds the optimum.
    /// It is kept close enough that a few still try the inside.
    /// </summary>
    [MethodImpl(Hot)]
    private static void Tether(ShapedSwarm swarm, Landscape landscape)
    {
        var centre = swarm.Centre;
        var outside = 0;
        for (var k = 0; k < centre.Length; k++)
            outside += landscape.Domains[k].Clamp(centre[k]) == centre[k] ? 0 : 1;
        if (outside == 0 && !landscape.HasConstraints)
            return;

        // The more coordinates lie outside, the rarer each one's visits inside must be.
        var deviations = 1 + (0.35 * Math.ILogB(outside + 1));
        if (!landscape.HasConstraints)
        {
            for (var k = 0; k < centre.Length; k++)
            {
                var (edge, leash) = (landscape.Domains[k].Clamp(centre[k]), deviations * swarm.Spread(k));
                centre[k] = Math.Min(Math.Max(centre[k], edge - leash), edge + leash);
            }

            return;
        }

        // A slanted face is only kept by pulling straight towards it.
        var share = 1.0;
        for (var k = 0; k < centre.Length; k++)
        {
            var (overshoot, leash) = (Math.Abs(centre[k] - swarm.Consensus(swarm.Particles, k)), deviations * swarm.Spread(k));
            share = leash > 0 && overshoot * share > leash ? leash / overshoot : share;
        }

        for (var k = 0; k < centre.Length && share < 1; k++)
            centre[k] -= (1 - share) * (centre[k] - swarm.Consensus(swarm.Particles, k));
    }
}
