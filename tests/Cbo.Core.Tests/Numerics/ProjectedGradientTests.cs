using Cbo.Numerics;

namespace Cbo.Tests.Numerics;

public class ProjectedGradientTests
{
    [Fact]
    public void A_quadratic_is_minimized_within_its_box_beyond_the_digits_that_costs_resolve()
    {
        var targets = Enumerable.Range(0, 50).Select(k => 2 * Math.Sin(k)).ToArray();

        var (point, _, hasConverged) = Minimize(
            x => x.Select((value, k) => (1 + k) * (value - targets[k]) * (value - targets[k])).Sum(),
            x => [.. x.Select((value, k) => 2 * (1 + k) * (value - targets[k]))],
            new double[50]);

        Assert.True(hasConverged);
        Maps.AssertNear(targets.Select(target => Math.Clamp(target, -1, 1)), point, 1e-8);
    }

    [Fact]
    public void A_concave_cost_ends_in_a_corner() => Assert.Equal(
        [1, -1], Minimize(x => -Vectors.Dot(x, x), x => x.Times(-2), [0.01, -0.02]).Point);

    [Fact]
    public void A_gradient_that_is_undefined_is_no_convergence() =>
        Assert.False(Minimize(x => x[0], x => [x[0] > 0 ? 1 : double.NaN], [0.5]).HasConverged);

    private static (double[] Point, double Cost, bool HasConverged) Minimize(
        Func<double[], double> cost, Func<double[], double[]> gradient, double[] start)
    {
        var box = Maps.Box(start.Length, -1, 1);
        return new SpectralProjectedGradient(box, Project, gradient).Minimize(start, cost(start), firstStep: 0.01, maxSteps: 500);

        (double[], double) Project(double[] point)
        {
            double[] clamped = [.. point.Select((value, k) => box.Clamp(k, value))];
            return (clamped, cost(clamped));
        }
    }
}
