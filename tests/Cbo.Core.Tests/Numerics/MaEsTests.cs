using Cbo.Lanes;
using Cbo.Numerics;

namespace Cbo.Tests.Numerics;

public class MaEsTests
{
    [Fact]
    public void Rosenbrocks_valley_is_followed_to_its_end() =>
        Maps.AssertNear([1, 1, 1, 1], Minimize(Rosenbrock, dimension: 4, generations: 300), 1e-8);

    [Fact]
    public void Axes_whose_scales_differ_a_thousandfold_are_learnt_in_many_dimensions()
    {
        static double Ellipsoid(double[] x) => x.Select((value, k) => Math.Pow(1e6, k / 29.0) * (value - 2) * (value - 2)).Sum();

        Maps.AssertNear(Enumerable.Repeat(2.0, 30), Minimize(Ellipsoid, dimension: 30, generations: 600), 1e-8);
    }

    [Fact]
    public void Only_the_order_of_the_costs_matters() => Assert.Equal(
        Minimize(Rosenbrock, dimension: 4, generations: 30),
        Minimize(x => Math.Log(Rosenbrock(x)), dimension: 4, generations: 30));

    private static double Rosenbrock(double[] x) =>
        x.Zip(x.Skip(1), (a, b) => (100 * (b - (a * a)) * (b - (a * a))) + ((1 - a) * (1 - a))).Sum();

    private static double[] Minimize(Func<double[], double> cost, int dimension, int generations)
    {
        double[] widths = [.. Enumerable.Repeat(0.5, dimension)];
        var strategy = new MaEs(new double[dimension], widths, MaEs.UsualPopulation(dimension), new NoiseKey(1));
        var (costs, point) = (new double[strategy.Population], new double[dimension]);
        for (var generation = 0; generation < generations; generation++)
        {
            strategy.Draw();
            for (var sample = 0; sample < costs.Length; sample++)
            {
                new Points(strategy.Samples, dimension).Read(sample, point);
                costs[sample] = cost(point);
            }

            strategy.Update(costs);
        }

        return strategy.Mean;
    }
}
