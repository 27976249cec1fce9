using System.Runtime.CompilerServices;
using Cbo.Lanes;
using Cbo.Model;

namespace Cbo.Paper;

/// <summary>The first-order optimality condition, as a measure of progress. The method itself never uses it.</summary>
internal static class Residual
{
    // Near the cube root of the rounding unit, which balances rounding against curvature in a central difference.
    private const double RelativeStep = 6e-6;
    private const int CoordinatesPerBlock = Points.PerBlock / 2;

    /// <summary>
    /// The squared slopes of a player's cost, summed. A slope that only presses against a bound does not count.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Of(PlayerProblem problem, ReadOnlySpan<Domain> domains, ReadOnlySpan<double> point)
    {
        var block = Points.Repeat(point);
        var probes = new Points(block, point.Length);
        Span<Block> costs = [Block.Zero];
        var sum = 0.0;
        for (var first = 0; first < point.Length; first += CoordinatesPerBlock)
        {
            var end = Math.Min(point.Length, first + CoordinatesPerBlock);
            for (int k = first, lane = 0; k < end; k++, lane += 2)
            {
                var step = RelativeStep * Math.Max(Math.Abs(point[k]), Math.Min(1, domains[k].Width));
                (probes[lane, k], probes[lane + 1, k]) = (domains[k].Clamp(point[k] - step), domains[k].Clamp(point[k] + step));
            }

            problem.Evaluate(block, costs);
            for (int k = first, lane = 0; k < end; k++, lane += 2)
            {
                var (below, above) = (probes[lane, k], probes[lane + 1, k]);
                var slope = above > below ? (Points.Flat(costs)[lane + 1] - Points.Flat(costs)[lane]) / (above - below) : 0;
                if (slope > 0 ? below > domains[k].Min : above < domains[k].Max)
                    sum += slope * slope;
                block[k] = Vector512.Create(point[k]);
            }
        }

        return sum;
    }
}
