using System.Runtime.CompilerServices;
using Cbo.Lanes;
using Cbo.Numerics;

namespace Cbo.Search;

/// <summary>Runs a <see cref="SpectralProjectedGradient"/> on a smooth subproblem, with differences for the gradient.</summary>
internal static class GradientDescent
{
    // Near the cube root of the rounding unit, which balances rounding against curvature in a difference of second order.
    private const double DifferenceStep = 6e-6;
    private const int CoordinatesPerBlock = Points.PerBlock / 2;

    // Enough for a condition number of about ten thousand. Beyond that, a method that learns the curvature does better.
    private const int MaxSteps = 1000;

    /// <param name="firstStep">In units of the subproblem's scales.</param>
    public static (Move Bottom, bool HasConverged) From(Subproblem subproblem, Move start, double firstStep)
    {
        var solver = new SpectralProjectedGradient(subproblem.Box, Project, point => Gradient(subproblem, point));
        var (point, cost, hasConverged) = solver.Minimize(start.Point, start.Cost, firstStep, MaxSteps);
        return (new Move(point, cost), hasConverged);

        (double[], double) Project(double[] target)
        {
            var move = subproblem.Try(target);
            return (move.Point, move.Cost);
        }
    }

    /// <summary>
    /// The cost's change for one scale of each coordinate: the slope of a parabola through the point and two probes, which lie
    /// on one side of it beside a bound.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[] Gradient(Subproblem subproblem, double[] point)
    {
        var (block, slopes) = (Points.Repeat(point), new double[point.Length]);
        var probes = new Points(block, point.Length);
        var centre = subproblem.CostsWithoutRepair(block)[0];
        for (var first = 0; first < point.Length; first += CoordinatesPerBlock)
        {
            var end = Math.Min(point.Length, first + CoordinatesPerBlock);
            for (int k = first, lane = 0; k < end; k++, lane += 2)
            {
                var domain = subproblem.Domains[k];
                var step = Math.Min(DifferenceStep * subproblem.DifferenceScale(k, point[k]), (domain.Max - domain.Min) / 4);
                probes[lane, k] = point[k] - step >= domain.Min ? point[k] - step : point[k] + (2 * step);
                probes[lane + 1, k] = point[k] + step <= domain.Max ? point[k] + step : point[k] - (2 * step);
            }

            var costs = subproblem.CostsWithoutRepair(block);
            for (int k = first, lane = 0; k < end; k++, lane += 2)
            {
                var (a, b) = (probes[lane, k] - point[k], probes[lane + 1, k] - point[k]);
                var (towardsA, towardsB) = ((costs[lane] - centre) / a, (costs[lane + 1] - centre) / b);
                slopes[k] = a == b ? 0 : ((towardsA * b) - (towardsB * a)) / (b - a) * subproblem.Scales[k];
                block[k] = Vector512.Create(point[k]);
            }
        }

        return slopes;
    }
}
