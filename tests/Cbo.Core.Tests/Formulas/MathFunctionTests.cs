using Cbo.Formulas;
using Cbo.Formulas.Graphs;
using Cbo.Tests.Games;
using Reference = MathNet.Numerics.SpecialFunctions;

namespace Cbo.Tests.Formulas;

public class MathFunctionTests
{
    private const int UnitsInLastPlace = 5;

    private static readonly double[] Edges =
    [
        0, 0.5, -0.5, 1, -1, 2, -2, 2.5, -2.5, 0.49999999999999994, 4503599627370497, 1e-300, 700, -700,
        double.MaxValue, double.PositiveInfinity, double.NegativeInfinity, double.NaN,
    ];

    private static readonly Dictionary<string, Func<double, double>> Runtime = new()
    {
        ["ln"] = Math.Log,
        ["log2"] = Math.Log2,
        ["log10"] = Math.Log10,
        ["ceil"] = Math.Ceiling,
        ["round"] = x => Math.Round(x, MidpointRounding.AwayFromZero),
        ["asin"] = Math.Asin,
        ["acos"] = Math.Acos,
        ["atan"] = Math.Atan,
        ["sinh"] = Math.Sinh,
        ["cosh"] = Math.Cosh,
    };

    public static TheoryData<string> InRuntime => [.. Runtime.Keys];

    public static TheoryData<string> All => [.. MathFunctions.Names];

    [Theory]
    [MemberData(nameof(InRuntime))]
    public void A_function_agrees_with_the_runtime(string name)
    {
        var units = name is "ceil" or "round" ? 0 : UnitsInLastPlace;
        foreach (var x in Edges.Concat(Spread(5000)).Concat(Spread(500).Select(x => 1 - Math.Abs(x))))
            AssertClose(Runtime[name](x), Call(name, x), units, $"{name}({x:R})");
    }

    // Worked out to 60 digits with mpmath.
    [Theory]
    [InlineData("erf", 1e-200, 1.1283791670955125e-200)]
    [InlineData("erf", 0.1, 0.1124629160182849)]
    [InlineData("erf", -0.74, -0.7046780778547458)]
    [InlineData("erf", 0.76, 0.7175367528055908)]
    [InlineData("erf", 2.5, 0.999593047982555)]
    [InlineData("erf", 5.5, 0.9999999999999927)]
    [InlineData("normcdf", -37.3, 8.205494844930773e-305)]
    [InlineData("normcdf", -20.1, 3.6896808637213897e-90)]
    [InlineData("normcdf", -5.7, 5.990371401063528e-09)]
    [InlineData("normcdf", -0.76, 0.22362729243759943)]
    [InlineData("normcdf", -0.3, 0.3820885778110474)]
    [InlineData("normcdf", 1.96, 0.9750021048517795)]
    [InlineData("normpdf", 0.0, 0.3989422804014327)]
    [InlineData("normpdf", -1.3, 0.17136859204780736)]
    [InlineData("normpdf", 37.3, 3.062846290695667e-303)]
    [InlineData("lgamma", 1e-300, 690.7755278982137)]
    [InlineData("lgamma", 0.3, 1.0957979948180756)]
    [InlineData("lgamma", 0.99999, 5.772238896093089e-06)]
    [InlineData("lgamma", 1.46, -0.12148500100400743)]
    [InlineData("lgamma", 2.00001, 4.22787559764836e-06)]
    [InlineData("lgamma", 7.7, 7.926541356269005)]
    [InlineData("lgamma", 10.4, 13.710826371620279)]
    [InlineData("lgamma", 10.6, 14.17142325333255)]
    [InlineData("lgamma", 1000000000000000.0, 3.3538776394910668e+16)]
    [InlineData("lgamma", -0.2, 1.7614975908339379)]
    [InlineData("lgamma", -0.7, 1.4524729387568078)]
    [InlineData("lgamma", -20.3, -41.887292480135244)]
    [InlineData("log1p", 1e-20, 1e-20)]
    [InlineData("log1p", -1e-09, -1.0000000005000001e-09)]
    [InlineData("log1p", 0.3, 0.26236426446749106)]
    [InlineData("log1p", -0.999999, -13.815510557935518)]
    [InlineData("log1p", 1e+300, 690.7755278982137)]
    [InlineData("expm1", 1e-20, 1e-20)]
    [InlineData("expm1", -1e-09, -9.999999995e-10)]
    [InlineData("expm1", 0.35, 0.41906754859325723)]
    [InlineData("expm1", -45.0, -1.0)]
    [InlineData("expm1", 700.1, 1.120899771073261e+304)]
    public void A_function_keeps_its_digits_in_the_tails_and_near_its_zeros(string name, double x, double expected) =>
        AssertClose(expected, Call(name, x), UnitsInLastPlace, $"{name}({x:R})");

    [Fact]
    public void The_special_functions_agree_with_MathNet_throughout()
    {
        foreach (var x in Spread(2000))
        {
            Assert.Equal(Reference.Erf(x), Call("erf", x), 1e-15);
            Assert.Equal(Reference.Erfc(-x / Math.Sqrt(2)) / 2, Call("normcdf", x), 1e-15);
            Assert.Equal(Reference.GammaLn(Math.Abs(x)), Call("lgamma", Math.Abs(x)), 1e-13 * (1 + Math.Abs(x)));
        }
    }

    [Theory]
    [InlineData(0.01, -100.56088545786868, 10001.621213528313)]
    [InlineData(1.0, -0.5772156649015329, 1.6449340668482264)]
    [InlineData(7.5, 1.9467574842460869, 0.1426158966967038)]
    [InlineData(1000000.0, 13.815510057964191, 1.0000005000001667e-06)]
    [InlineData(-2.3, 3.3173231575618227, 14.725912160961292)]
    public void The_slopes_of_lgamma_are_known(double x, double digamma, double trigamma)
    {
        Assert.Equal(1, ScalarOps.Apply(Op.Digamma, x, 0, 0) / digamma, 1e-14);
        Assert.Equal(1, ScalarOps.Apply(Op.Trigamma, x, 0, 0) / trigamma, 1e-14);
    }

    [Theory]
    [InlineData("normcdf", 0, 0.5)]
    [InlineData("normcdf", double.NegativeInfinity, 0)]
    [InlineData("normcdf", double.PositiveInfinity, 1)]
    [InlineData("normpdf", 1e200, 0)]
    [InlineData("erf", double.NegativeInfinity, -1)]
    [InlineData("lgamma", 1, 0)]
    [InlineData("lgamma", 2, 0)]
    [InlineData("lgamma", 0, double.PositiveInfinity)]
    [InlineData("lgamma", -3, double.PositiveInfinity)]
    [InlineData("lgamma", double.PositiveInfinity, double.PositiveInfinity)]
    [InlineData("log1p", -1, double.NegativeInfinity)]
    [InlineData("log1p", -2, double.NaN)]
    [InlineData("expm1", double.NegativeInfinity, -1)]
    [InlineData("expm1", 710, double.PositiveInfinity)]
    public void A_limit_is_exact(string name, double x, double expected) => Assert.Equal(expected, Call(name, x));

    [Fact]
    public void The_logarithm_of_a_power_of_its_base_is_whole()
    {
        Assert.All(Enumerable.Range(-1074, 2098), n => Assert.Equal(n, Call("log2", Math.ScaleB(1, n))));
        Assert.All(Enumerable.Range(-307, 616), n => Assert.Equal(n, Call("log10", double.Parse($"1e{n}", provider: null))));
    }

    [Theory]
    [InlineData(7, 3, 1)]
    [InlineData(-7, 3, 2)]
    [InlineData(7, -3, -2)]
    [InlineData(-7.5, -3, -1.5)]
    [InlineData(-6, 3, 0)]
    [InlineData(1e22, 7, 4)]
    [InlineData(1, 0, double.NaN)]
    public void A_remainder_has_the_sign_of_its_divisor(double x, double divisor, double expected) =>
        Assert.Equal(expected, Call("mod", x, divisor));

    [Fact]
    public void An_angle_is_right_in_every_quadrant()
    {
        double[] numbers = [.. Edges, .. Spread(60)];
        foreach (var (y, x) in numbers.SelectMany(y => numbers.Select(x => (y, x))))
            AssertClose(Math.Atan2(y, x), Call("atan2", y, x), UnitsInLastPlace, $"atan2({y:R}, {x:R})");
    }

    [Theory]
    [MemberData(nameof(All))]
    public void Lanes_give_the_bits_that_constants_do_whatever_their_neighbours(string name)
    {
        var isBinary = MathFunctions.Find(name)!.Arity == 2;
        var problem = Play.Compile(Play.Duel(isBinary ? $"{name}(x, -1.5)" : $"{name}(x)")).At([0, 0]).ProblemOf(0);
        var costs = new Block[1];
        foreach (var numbers in Edges.Concat(Spread(206)).Chunk(Block.Count))
        {
            problem.Evaluate([Vector512.Create(numbers)], costs);
            Assert.Equal(numbers.Select(x => Call(name, x, -1.5)), numbers.Select((_, lane) => costs[0][lane]));
        }
    }

    [Theory]
    [InlineData("arctan(x)", "Did you mean 'atan'?")]
    [InlineData("atna(x)", "Did you mean 'atan'?")]
    [InlineData("CEILING(x)", "Did you mean 'ceil'?")]
    [InlineData("pnorm(x)", "Did you mean 'normcdf'?")]
    [InlineData("norm_pdf(x)", "Did you mean 'normpdf'?")]
    [InlineData("flor(x)", "Did you mean 'floor'?")]
    [InlineData("asinh(x)", "Write log(x + sqrt(x^2 + 1)).")]
    [InlineData("erfc(x)", "Write 2*normcdf(-sqrt(2)*x).")]
    [InlineData("log3(x)", "Unknown function 'log3'.")]
    [InlineData("log100(x)", "Unknown function 'log100'.")]
    [InlineData("sinc(x)", "Unknown function 'sinc'.")]
    [InlineData("coth(x)", "Unknown function 'coth'.")]
    [InlineData("median(x)", "Unknown function 'median'.")]
    [InlineData("mod(x)", "mod(a, b).")]
    [InlineData("log(x, 2)", "log(x)/log(b).")]
    public void A_hint_never_offers_a_function_that_means_something_else(string formula, string ending) =>
        Assert.EndsWith(ending, Assert.Throws<BadInputException>(() => Play.Compile(Play.Duel(formula))).Cause);

    private static double Call(string name, double x, double y = 0) =>
        new Graph(new StepBudget(memory: 1 << 20)).Call(name, x, y).Value;

    /// <summary>Numbers of either sign from 1e-6 to 500, evenly in their logarithm.</summary>
    private static IEnumerable<double> Spread(int count)
    {
        var random = new Random(1);
        return Enumerable.Range(0, count).Select(i => Math.Pow(10, (8.7 * random.NextDouble()) - 6) * (i % 2 == 0 ? 1 : -1));
    }

    private static void AssertClose(double expected, double actual, int units, string what)
    {
        var unit = Math.BitIncrement(Math.Abs(expected)) - Math.Abs(expected);
        if (!expected.Equals(actual) && !(Math.Abs(expected - actual) <= units * unit))
            Assert.Fail($"{what} is {expected:R}, not {actual:R}");
    }
}
