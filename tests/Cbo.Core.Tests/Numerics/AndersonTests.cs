using Cbo.Numerics;

namespace Cbo.Tests.Numerics;

public class AndersonTests
{
    [Fact]
    public void An_affine_map_that_diverges_is_solved_in_one_step_more_than_its_dimension()
    {
        static double[] Map(double[] x) => [(3 * x[1]) - 5, (-2 * x[0]) + x[2] + 1, (2 * x[2]) - x[0] - 2];
        var box = Maps.Box(3);
        var (anderson, point) = (new AndersonAcceleration(box), new double[3]);

        for (var step = 0; step < 4; step++)
            point = anderson.Next(box.Sample(Map, point), damping: 1);

        Maps.AssertNear([1, 2, 3], point, 1e-6);
    }

    [Fact]
    public void The_fixed_point_of_the_cosine_takes_eight_steps_where_plain_ones_take_seventy()
    {
        var box = Maps.Box(1);
        var (anderson, point) = (new AndersonAcceleration(box), new double[1]);

        for (var step = 0; step < 8; step++)
            point = anderson.Next(box.Sample(x => [Math.Cos(x[0])], point), damping: 1);

        Assert.Equal(0.7390851332151607, point[0], 1e-12);
    }

    [Fact]
    public void The_safeguarded_form_speeds_up_a_slow_spiral()
    {
        // Plain steps shrink the error by a 200th of a percent.
        static double[] Map(double[] x) =>
            [1 + (0.9999 * (x[0] - 1)) - (0.01 * (x[1] - 2)), 2 + (0.01 * (x[0] - 1)) + (0.9999 * (x[1] - 2))];

        Maps.AssertNear([1, 2], Safeguarded(Maps.Box(2), Map, steps: 12), 1e-8);
    }

    [Fact]
    public void The_safeguarded_form_follows_a_drift_of_ten_thousand_steps_in_twenty() =>
        Assert.Equal([10], Safeguarded(Maps.Box(1, 0, 10), x => [Math.Min(10, x[0] + 1e-3)], steps: 20));

    private static double[] Safeguarded(ScaledBox box, Func<double[], double[]> map, int steps)
    {
        var (anderson, point) = (new SafeguardedAnderson(box), new double[box.Dimension]);
        for (var step = 0; step < steps; step++)
            point = anderson.Next(box.Sample(map, point));
        return point;
    }
}
