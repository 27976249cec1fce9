using System.Runtime.CompilerServices;
using static System.Runtime.Intrinsics.Vector512;

namespace Cbo.Lanes;

/// <summary>
/// The error, normal and gamma functions, built as <see cref="VectorMath"/> is. Each is within a few units in the last place.
/// Coefficients come highest power first. Formulas are numbered as in the NIST Digital Library of Mathematical Functions.
/// </summary>
internal static class SpecialFunctions
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    private const double RootHalf = 0.7071067811865476;
    private const double OneOverRootTwoPi = 0.3989422804014327;
    private const double TwoOverRootPi = 1.1283791670955126;
    private const double LogRootTwoPiLessHalf = 0.4189385332046727;

    // Up to here the error function's series is short. Beyond it, 1 - erfc loses no digits.
    private const double ErfSeriesEnd = 0.75;

    // Beyond this the normal density underflows.
    private const double LastNormal = 40;

    // From here on, Stirling's series gives all digits.
    private const int StirlingStart = 10;

    // 7.6.1: (-1)^n / (n! (2n + 1)).
    private static readonly double[] ErfSeries =
        [.. Enumerable.Range(0, 16).Reverse().Select(n => Enumerable.Range(1, n).Aggregate(1.0 / (2 * n + 1), (c, k) => -c / k))];

    // (1 + 2x) exp(x^2) erfc(x) as a polynomial in (x - 4) / (x + 4), the form of Shepherd and Laframboise (1981).
    // It interpolates at 24 Chebyshev points for x in [0, 29], which leaves an error of 2e-18.
    private static ReadOnlySpan<double> ScaledErfc =>
    [
        1.2815287516821216e-09, 1.923076407067005e-09, -1.4088862325922878e-08, -1.8141441967672407e-08,
        1.099652487506217e-07, 7.487029892150185e-08, -8.253163303930363e-07, 2.936966557308541e-07,
        5.709664800151145e-06, -1.1222024293291239e-05, -2.4399189375089e-05, 0.00015062169582646704,
        -0.00019925669994010046, -0.0007577732982828402, 0.0050319699785262, -0.016197734055731293,
        0.03716751553747334, -0.06633036581243977, 0.09373283499834784, -0.10103906603629303,
        0.06809705425469276, 0.01537965210261953, -0.13962111684056253, 1.2329951186255526,
    ];

    // 5.7.3: log Γ(2 + z) / z, with (-1)^k (ζ(k) - 1) / k for k from 27 down to 2, and then 1 - γ. For |z| <= 1/2.
    private static ReadOnlySpan<double> LogGammaNearTwo =>
    [
        -2.7595228851242334e-10, 5.731367241678862e-10, -1.1921401405860912e-09, 2.4836745438024785e-09,
        -5.183475041970047e-09, 1.0838659214896955e-08, -2.2711094608943164e-08, 4.7698101693639804e-08,
        -1.0043224823968099e-07, 2.1207184805554665e-07, -4.492469198764566e-07, 9.55141213040742e-07,
        -2.039215753801366e-06, 4.374866789907488e-06, -9.439488275268397e-06, 2.050721277567069e-05,
        -4.492623673813314e-05, 9.945751278180853e-05, -0.00022315475845357939, 0.0005096695247430425,
        -0.001192753911703261, 0.0028905103307415234, -0.007385551028673986, 0.020580808427784546,
        -0.0673523010531981, 0.3224670334241132, 0.42278433509846713,
    ];

    // The Bernoulli numbers B(2k), for k from 1.
    private static readonly double[] Bernoulli =
        [1 / 6.0, -1 / 30.0, 1 / 42.0, -1 / 30.0, 5 / 66.0, -691 / 2730.0, 7 / 6.0, -3617 / 510.0];

    // 5.11.1: B(2k) / (2k (2k - 1)).
    private static readonly double[] Stirling = [.. Bernoulli.Select((b, i) => b / ((2 * i + 2) * (2 * i + 1))).Reverse()];

    [MethodImpl(Hot)]
    public static Block Erf(Block x)
    {
        var size = VectorMath.AtMost(Abs(x), Create(LastNormal * RootHalf));
        var far = Block.One - (ExpOfMinusSquare(size, 1) * Erfcx(size));
        return ConditionalSelect(LessThan(size, Create(ErfSeriesEnd)), ErfNearZero(x), CopySign(far, x));
    }

    /// <summary>The left tail keeps its digits, which it would not by way of erfc at a rounded x / √2.</summary>
    [MethodImpl(Hot)]
    public static Block NormalCdf(Block x)
    {
        var size = VectorMath.AtMost(Abs(x), Create(LastNormal));
        var tail = ExpOfMinusSquare(size, 0.5) * (Erfcx(size * RootHalf) * 0.5);
        var far = ConditionalSelect(LessThan(x, Block.Zero), tail, Block.One - tail);
        return ConditionalSelect(LessThan(size, Create(ErfSeriesEnd)), (Block.One + ErfNearZero(x * RootHalf)) * 0.5, far);
    }

    [MethodImpl(Hot)]
    public static Block NormalPdf(Block x) =>
        ExpOfMinusSquare(VectorMath.AtMost(Abs(x), Create(LastNormal)), 0.5) * OneOverRootTwoPi;

    /// <summary>log |Γ(x)|. Below zero, where the result is near 0, its error is a few units in the last place of 1.</summary>
    [MethodImpl(Hot)]
    public static Block LogGamma(Block x)
    {
        var isReflected = LessThan(x, Create(-0.5));
        var direct = LogGammaAboveMinusHalf(ConditionalSelect(isReflected, -x, x));
        if (isReflected.AsInt64() == Vector512<long>.Zero)
            return direct;

        // 5.5.3
        var sine = VectorMath.Sin((x - Round(x)) * Math.PI);
        return ConditionalSelect(isReflected, -VectorMath.Log(Abs(x * sine) / Math.PI) - direct, direct);
    }

    /// <summary>The first two derivatives of <see cref="LogGamma"/>, by 5.5.2, 5.11.2 and 5.15.8.</summary>
    public static (double Digamma, double Trigamma) LogGammaSlopes(double x)
    {
        if (x <= 0)
        {
            var (angle, mirrored) = (Math.PI * (x - Math.Round(x)), LogGammaSlopes(1 - x));
            var ratio = Math.PI / VectorMath.Sin(angle);
            return (mirrored.Digamma - (ratio * VectorMath.Cos(angle)), (ratio * ratio) - mirrored.Trigamma);
        }

        var (first, second) = (0.0, 0.0);
        for (; x < 2 * StirlingStart; x++)
            (first, second) = (first - (1 / x), second + (1 / (x * x)));
        var (firstSeries, secondSeries) = (0.0, 0.0);
        for (var k = Bernoulli.Length; k > 0; k--)
        {
            firstSeries = (firstSeries + (Bernoulli[k - 1] / (2 * k))) / (x * x);
            secondSeries = (secondSeries + Bernoulli[k - 1]) / (x * x);
        }

        return (first + VectorMath.Log(x) - (0.5 / x) - firstSeries, second + ((1 + (0.5 / x) + secondSeries) / x));
    }

    private static Block ErfNearZero(Block x) => x * VectorMath.Polynomial(x * x, ErfSeries) * TwoOverRootPi;

    /// <summary>exp(x^2) erfc(x).</summary>
    private static Block Erfcx(Block x) =>
        VectorMath.Polynomial((x - Create(4.0)) / (x + Create(4.0)), ScaledErfc) / (Block.One + x + x);

    /// <summary>exp(-factor x^2), with the bits that rounding drops from the square. The factor is a power of two.</summary>
    [MethodImpl(Hot)]
    private static Block ExpOfMinusSquare(Block x, double factor)
    {
        var square = x * x;
        return VectorMath.Exp(square * -factor, FusedMultiplyAdd(x, x, -square) * -factor);
    }

    [MethodImpl(Hot)]
    private static Block LogGammaAboveMinusHalf(Block x)
    {
        // Γ(x + 1) = x Γ(x) leads from x to within a half of 2, by a product that multiplies from above and divides from below.
        var whole = Round(x);
        var isBelow = LessThan(whole, Create(2.0));
        var product = ConditionalSelect(isBelow, x, Block.One) * (Block.One + (LessThan(whole, Block.One) & x));
        for (var k = 1; k <= StirlingStart - 2; k++)
            product *= ConditionalSelect(GreaterThanOrEqual(whole, Create(k + 2.0)), x - Create((double)k), Block.One);

        var isFar = GreaterThan(whole, Create((double)StirlingStart));
        var log = VectorMath.Log(ConditionalSelect(isFar, x, Abs(product)));
        var slope = VectorMath.Polynomial(x - whole, LogGammaNearTwo);
        var near = FusedMultiplyAdd(x - whole, slope, ConditionalSelect(isBelow, -log, log));
        var rest = Create(LogRootTwoPiLessHalf) + (VectorMath.Polynomial(Block.One / (x * x), Stirling) / x);
        return ConditionalSelect(isFar, FusedMultiplyAdd(x - Create(0.5), log - Block.One, rest), near);
    }
}
