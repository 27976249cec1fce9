using Cbo.Numerics;

namespace Cbo.Tests.Numerics;

/// <summary>Boxes and samples for the tests of the fixed-point solvers.</summary>
internal static class Maps
{
    public static ScaledBox Box(int dimension, double lower = double.NegativeInfinity, double upper = double.PositiveInfinity) =>
        new(Filled(dimension, lower), Filled(dimension, upper), Filled(dimension, 1));

    public static double[] Filled(int dimension, double value) => [.. Enumerable.Repeat(value, dimension)];

    public static MapSample Sample(this ScaledBox box, Func<double[], double[]> map, double[] point) =>
        new(box, point, map(point));

    public static void AssertNear(IEnumerable<double> expected, IEnumerable<double> actual, double accuracy) =>
        Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) <= accuracy);
}
