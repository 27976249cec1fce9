using Cbo.Lanes;

namespace Cbo.Tests.Lanes;

public class VectorMathTests
{
    private static readonly double[] Edges =
    [
        0, 1, -1, 2, -2, 3, -3, 0.5, -0.5, 1e-310, double.Epsilon, 709.7, 710, -745, -746,
        double.MaxValue, double.PositiveInfinity, double.NegativeInfinity, double.NaN,
    ];

    private static readonly Dictionary<string, (Func<double, double> Ours, Func<double, double> Runtime)> Functions = new()
    {
        ["exp"] = (VectorMath.Exp, Math.Exp),
        ["log"] = (VectorMath.Log, Math.Log),
        ["sin"] = (VectorMath.Sin, Math.Sin),
        ["cos"] = (VectorMath.Cos, Math.Cos),
        ["tan"] = (VectorMath.Tan, Math.Tan),
        ["tanh"] = (VectorMath.Tanh, Math.Tanh),
    };

    [Theory]
    [InlineData("exp", -12, 3, 2)]
    [InlineData("log", -320, 308, 2)]
    [InlineData("log", -1, 1, 2)]
    [InlineData("sin", -12, 14, 2)]
    [InlineData("cos", -12, 14, 2)]
    [InlineData("tan", -12, 14, 4)]
    [InlineData("tanh", -12, 3, 4)]
    public void Functions_agree_with_the_runtime(string name, int fromPower, int toPower, int unitsInLastPlace)
    {
        var (ours, runtime) = Functions[name];
        var random = new Random(1);
        for (var i = 0; i < 100_000; i++)
        {
            var x = Math.Pow(10, fromPower + (random.NextDouble() * (toPower - fromPower))) * (i % 2 == 0 ? 1 : -1);
            AssertClose(runtime(x), ours(x), unitsInLastPlace, $"{name}({x})");
        }
    }

    [Theory]
    [InlineData("exp")]
    [InlineData("log")]
    [InlineData("tanh")]
    public void Edge_cases_agree_with_the_runtime(string name) =>
        Assert.All(Edges, x => AssertClose(Functions[name].Runtime(x), Functions[name].Ours(x), 2, $"{name}({x})"));

    [Fact]
    public void Powers_agree_with_the_runtime()
    {
        var random = new Random(2);
        for (var i = 0; i < 100_000; i++)
        {
            var (x, y) = (Math.Pow(10, (random.NextDouble() * 20) - 10), (random.NextDouble() * 20) - 10);
            AssertClose(Math.Pow(x, y), VectorMath.Pow(x, y), 2, $"{x}^{y}");
        }

        foreach (var x in Edges.Where(x => x != double.NegativeInfinity))
            Assert.All([0, 1, 2, 3, -1, -2, 0.5, -0.625], y => AssertClose(Math.Pow(x, y), VectorMath.Pow(x, y), 8, $"{x}^{y}"));
    }

    [Fact]
    public void Huge_angles_stay_in_range_and_leave_other_lanes_alone()
    {
        var sines = VectorMath.Sin(
            Vector512.Create(1, 1e15, 1e30, -1e300, double.MaxValue, 100, double.PositiveInfinity, double.NaN));

        Assert.Equal([VectorMath.Sin(1), VectorMath.Sin(100), double.NaN, double.NaN], [sines[0], sines[5], sines[6], sines[7]]);
        Assert.All([sines[1], sines[2], sines[3], sines[4]], sine => Assert.InRange(sine, -1, 1));
    }

    [Fact]
    public void A_limit_keeps_the_number_on_a_tie_or_a_NaN_at_either_width()
    {
        double[] edges = [-0.0, .. Edges];
        foreach (var (x, limit) in edges.SelectMany(x => edges.Select(limit => (x, limit))))
        {
            double[] plain = [x > limit ? limit : x, x < limit ? limit : x];
            var (wide, wideLimit) = (Vector512.Create(x), Vector512.Create(limit));
            var (half, halfLimit) = (Vector256.Create(x), Vector256.Create(limit));

            Assert.Equal(Bits(plain), Bits(VectorMath.AtMost(wide, wideLimit)[7], VectorMath.AtLeast(wide, wideLimit)[7]));
            Assert.Equal(Bits(plain), Bits(VectorMath.AtMost(half, halfLimit)[3], VectorMath.AtLeast(half, halfLimit)[3]));
        }

        static long[] Bits(params double[] numbers) => Array.ConvertAll(numbers, BitConverter.DoubleToInt64Bits);
    }

    private static void AssertClose(double expected, double actual, int unitsInLastPlace, string what)
    {
        var unit = Math.BitIncrement(Math.Abs(expected)) - Math.Abs(expected);
        if (!expected.Equals(actual) && !(Math.Abs(expected - actual) <= unitsInLastPlace * unit))
            Assert.Fail($"{what} is {expected:R}, not {actual:R}");
    }
}
