using System.Runtime.CompilerServices;
using Cbo.Lanes;

namespace Cbo.Search;

/// <summary>Contracts a swarm on the bottom of one basin, as exactly as rounding allows.</summary>
internal static class Descent
{
    /// <summary>The smallest step worth taking, as a share of a coordinate's reach.</summary>
    public const double Finest = 1e-14;

    private const int MaxLineSteps = 200, MaxRestarts = 4;

    /// <param name="radius">The swarm's first size, in units of the landscape's scales.</param>
    /// <param name="crowd">A multiplier on the usual number of particles.</param>
    public static Move From(Landscape landscape, Move start, double radius, int crowd, RandomSequence random)
    {
        if (landscape.Dimension == 1)
        {
            var bottom = AlongLine(landscape, start, radius, out var isOnPlateau);
            if (isOnPlateau && BetterNeighbour(landscape, start with { Cost = bottom.Cost }) is { } narrow)
                bottom = AlongLine(landscape, narrow, landscape.Distance(start.Point, narrow.Point), out _);
            return Polish.Apply(landscape, bottom);
        }

        var best = SwarmDescent.From(landscape, start, radius, crowd, random.NextKey());
        for (var restart = 0; restart < MaxRestarts && BetterNeighbour(landscape, best) is { } neighbour; restart++)
        {
            var distance = landscape.Distance(best.Point, neighbour.Point);
            best = SwarmDescent.From(landscape, neighbour, distance, crowd, random.NextKey());
        }

        return Polish.Apply(landscape, best);
    }

    /// <summary>In one dimension, evenly spaced particles and all the weight on the best beat any noise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Move AlongLine(Landscape landscape, Move start, double radius, out bool isOnPlateau)
    {
        var (centre, cost) = (start.Point[0], start.Cost);
        var spacing = radius * landscape.Scales[0] / 2;
        for (var step = 0; step < MaxLineSteps && spacing > Finest / 64 * landscape.Domains[0].Reach(centre); step++)
        {
            var costs = landscape.Along([centre], [spacing], Vector512.Create(-1.0, 1, -2, 2, -3, 3, -4, 4));
            if (Math.Max(Math.Abs(costs[6] - cost), Math.Abs(costs[7] - cost)) <= Move.Rounding(cost) && step > 0)
                break;

            var best = -1;
            for (var lane = 0; lane < Points.PerBlock; lane++)
            {
                if (costs[lane] < cost)
                    (best, cost) = (lane, costs[lane]);
            }

            centre = best < 0 ? centre : landscape.LastLine[best, 0];
            spacing *= best >= 6 ? 3 : 0.125;
        }

        isOnPlateau = spacing > 1e-5 * landscape.Scales[0];
        return new Move([centre], cost);
    }

    /// <summary>
    /// A swarm that settles on a bound can miss an optimum just inside it, and one that slides onto a plateau can miss
    /// a narrow dip on the way. Steps of every size along each axis don't.
    /// </summary>
    private static Move? BetterNeighbour(Landscape landscape, Move move)
    {
        Move? best = null;
        var bar = move.Cost - (100 * Move.Rounding(move.Cost));
        var axis = new double[landscape.Dimension];
        for (var k = 0; k < axis.Length; k++)
        {
            axis[k] = landscape.Scales[k];
            for (var size = 1e-2; size > 1e-12; size *= 1e-4)
            {
                var costs = landscape.Along(
                    move.Point, axis, Vector512.Create(1, -1, 0.1, -0.1, 0.01, -0.01, 0.001, -0.001) * size);
                for (var lane = 0; lane < Points.PerBlock; lane++)
                {
                    if (costs[lane] < bar)
                        (best, bar) = (landscape.MoveOnLastLine(lane), costs[lane]);
                }
            }

            axis[k] = 0;
        }

        return best;
    }
}
