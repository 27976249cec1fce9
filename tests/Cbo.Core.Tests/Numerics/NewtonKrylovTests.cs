using Cbo.Numerics;

namespace Cbo.Tests.Numerics;

public class NewtonKrylovTests
{
    [Theory]
    [InlineData(10)]
    [InlineData(1000)]
    public void A_map_that_couples_through_one_total_takes_few_samples_at_any_size(int size)
    {
        var expected = Enumerable.Range(0, size).Select(k => 1 + ((double)k / size)).ToArray();
        var total = expected.Sum();
        double[] Map(double[] x)
        {
            var excess = x.Sum() - total;
            return [.. x.Select((value, k) => expected[k] - ((excess - (value - expected[k])) / 2))];
        }

        var (point, samples) = Solve(Maps.Box(size), Map, new double[size]);

        Maps.AssertNear(expected, point, 1e-9);
        Assert.InRange(samples, 1, 20);
    }

    [Fact]
    public void A_fixed_point_that_repels_is_found() =>
        Maps.AssertNear([1, 1], Solve(Maps.Box(2), x => [x[1] * x[1], x[0] * x[0] * x[0]], [1.2, 1.1]).Point, 1e-9);

    [Fact]
    public void A_coordinate_whose_fixed_point_is_its_bound_ends_exactly_there()
    {
        static double[] Map(double[] x) =>
            [Math.Max(0, (9 - x[1] - x[2]) / 2), Math.Max(0, (9 - x[0] - x[2]) / 2), Math.Max(0, (1 - x[0] - x[1]) / 2)];

        var (point, _) = Solve(Maps.Box(3, lower: 0), Map, [0.1, 0.2, 0.3]);

        Maps.AssertNear([3, 3, 0], point, 1e-9);
        Assert.Equal(0, point[2]);
    }

    [Fact]
    public void The_line_search_finds_the_root_of_a_hinge_from_its_flat_side()
    {
        static double Hinge(double at) => Math.Min(1, 1000 * (7.3 - at));
        var (bracket, at) = (new RootBracket(Hinge(0)), 1.0);

        for (var trial = 0; trial < 8 && Math.Abs(Hinge(at)) > 1e-9; trial++)
            at = bracket.Next(at, Hinge(at));

        Assert.Equal(7.3, at, 1e-9);
    }

    private static (double[] Point, int Samples) Solve(ScaledBox box, Func<double[], double[]> map, double[] start)
    {
        var (sample, samples, jacobianNorm) = (box.Sample(map, start), 1, 1.0);
        for (var steps = 0; steps < 20 && sample.Norm > 1e-10; steps++)
        {
            var step = new NewtonKrylovStep(box, sample, jacobianNorm, Math.Sqrt(box.Dimension), isSingular: _ => false);
            for (; step.Next(sample) is { } trial; samples++)
                sample = box.Sample(map, trial);
            jacobianNorm = step.JacobianNorm;
        }

        return (sample.Point, samples);
    }
}
