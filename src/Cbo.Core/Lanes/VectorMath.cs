using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.Intrinsics.Vector512;
using HalfBlock = System.Runtime.Intrinsics.Vector256<double>;

namespace Cbo.Lanes;

/// <summary>
/// Elementary functions built from exactly rounded operations, because the runtime's own may differ between systems
/// and vector widths. Each is within about two units in the last place. The scalar overloads give the same bits.
/// </summary>
internal static partial class VectorMath
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    // The high part ends in zeros, so multiplying it by an exponent is exact.
    private const double Ln2High = 0.6931471803691238;
    private const double Ln2Low = 1.9082149292705877e-10;
    private const double Log2E = 1.4426950408889634;
    private const double HalfPiHigh = 1.5707963267948966;
    private const double HalfPiMiddle = 6.123233995736766e-17;
    private const double HalfPiLow = -1.4973849048591698e-33;

    // Adding this rounds to a whole number, and leaves that number in the low bits.
    private const double Rounder = 6755399441055744;

    // Beyond this, exp(x) is too far from 1 for both to count in one number.
    private const double LastGrowth = 40;

    public static double Exp(double x) => Exp(Create(x)).ToScalar();

    public static double Log(double x) => Log(Create(x)).ToScalar();

    public static double Pow(double x, double y) => Pow(Create(x), Create(y)).ToScalar();

    public static double Sin(double x) => Sin(Create(x)).ToScalar();

    public static double Cos(double x) => Cos(Create(x)).ToScalar();

    public static double Tan(double x) => Tan(Create(x)).ToScalar();

    public static double Tanh(double x) => Tanh(Create(x)).ToScalar();

    [MethodImpl(Hot)]
    public static Block Exp(Block x) => Exp(x, Block.Zero);

    [MethodImpl(Hot)]
    public static Block Log(Block x) => Log(x, out _);

    /// <summary>The error grows to a few units in the last place as the result nears overflow or underflow.</summary>
    [MethodImpl(Hot)]
    public static Block Pow(Block x, Block y)
    {
        var logHigh = Log(Abs(x), out var logLow);
        var product = y * logHigh;
        var productLow = FusedMultiplyAdd(y, logLow, FusedMultiplyAdd(y, logHigh, -product));
        var power = Exp(product, productLow & LessThan(Abs(product), Create(800.0)));

        var isWhole = Vector512.Equals(Floor(y), y);
        var isOdd = AndNot(isWhole, Vector512.Equals(Floor(y * 0.5) * 2, y));
        power |= x & isOdd & Create(-0.0);
        power = ConditionalSelect(AndNot(LessThan(x, Block.Zero), isWhole), Create(double.NaN), power);
        return ConditionalSelect(Vector512.Equals(y, Block.Zero), Block.One, power);
    }

    /// <summary>Beyond 1e14, where neighbouring numbers are 0.02 apart, the result is only some value in [-1, 1].</summary>
    [MethodImpl(Hot)]
    public static Block Sin(Block x) => SinOfQuadrant(ReduceAngle(x, out var quadrant), quadrant);

    /// <inheritdoc cref="Sin(Block)"/>
    [MethodImpl(Hot)]
    public static Block Cos(Block x) => SinOfQuadrant(ReduceAngle(x, out var quadrant), quadrant + Vector512<long>.One);

    [MethodImpl(Hot)]
    public static Block Tan(Block x) => Sin(x) / Cos(x);

    [MethodImpl(Hot)]
    public static Block Tanh(Block x)
    {
        var growth = Growth(AtMost(Abs(x) * 2, Create(LastGrowth)));
        return (growth / (growth + Create(2.0))) | (x & Create(-0.0));
    }

    [MethodImpl(Hot)]
    public static Block Expm1(Block x)
    {
        var last = Create(LastGrowth);
        var growth = Growth(AtLeast(AtMost(x, last), -last));
        return GreaterThanAny(x, last) ? ConditionalSelect(GreaterThan(x, last), Exp(x), growth) : growth;
    }

    /// <summary>Horner's rule, highest power first.</summary>
    [MethodImpl(Inline)]
    public static Block Polynomial(Block x, ReadOnlySpan<double> coefficients)
    {
        var sum = Create(coefficients[0]);
        foreach (var coefficient in coefficients[1..])
            sum = FusedMultiplyAdd(sum, x, Create(coefficient));
        return sum;
    }

    /// <summary>The lesser of the two. A NaN in <paramref name="x"/> is kept, on every instruction set.</summary>
    [MethodImpl(Inline)]
    public static Block AtMost(Block x, Block limit) => Avx512F.IsSupported
        ? Avx512F.Min(limit, x)
        : Create(AtMost(x.GetLower(), limit.GetLower()), AtMost(x.GetUpper(), limit.GetUpper()));

    /// <summary>The greater of the two. A NaN in <paramref name="x"/> is kept, on every instruction set.</summary>
    [MethodImpl(Inline)]
    public static Block AtLeast(Block x, Block limit) => Avx512F.IsSupported
        ? Avx512F.Max(limit, x)
        : Create(AtLeast(x.GetLower(), limit.GetLower()), AtLeast(x.GetUpper(), limit.GetUpper()));

    // The instructions give their second operand on a tie or a NaN, as the comparisons do.
    [MethodImpl(Inline)]
    public static HalfBlock AtMost(HalfBlock x, HalfBlock limit) =>
        Avx.IsSupported ? Avx.Min(limit, x) : Vector256.ConditionalSelect(Vector256.GreaterThan(x, limit), limit, x);

    [MethodImpl(Inline)]
    public static HalfBlock AtLeast(HalfBlock x, HalfBlock limit) =>
        Avx.IsSupported ? Avx.Max(limit, x) : Vector256.ConditionalSelect(Vector256.LessThan(x, limit), limit, x);

    /// <summary>Adds the lanes in one fixed order, which <see cref="Vector512.Sum"/> does not promise.</summary>
    [MethodImpl(Inline)]
    public static double SumLanes(Block x)
    {
        var four = x.GetLower() + x.GetUpper();
        var two = four.GetLower() + four.GetUpper();
        return two[0] + two[1];
    }

    /// <summary>exp(high + low), where low is what rounding dropped from high.</summary>
    [MethodImpl(Inline)]
    public static Block Exp(Block high, Block low)
    {
        var rest = ReduceExponent(AtMost(AtLeast(high, Create(-746.0)), Create(710.0)), out var exponent) + low;

        // Two factors, so that overflow and gradual underflow come out of the multiplication itself.
        var half = Floor(exponent * 0.5);
        return (ExpMinusOne(rest) + Block.One) * PowerOfTwo(half) * PowerOfTwo(exponent - half);
    }

    /// <summary>exp(x) - 1, for |x| up to <see cref="LastGrowth"/>.</summary>
    [MethodImpl(Inline)]
    private static Block Growth(Block x)
    {
        var rest = ReduceExponent(x, out var exponent);
        var scale = PowerOfTwo(exponent);
        return FusedMultiplyAdd(scale, ExpMinusOne(rest), scale - Block.One);
    }

    [MethodImpl(Inline)]
    private static Block ReduceExponent(Block x, out Block exponent)
    {
        exponent = FusedMultiplyAdd(x, Create(Log2E), Create(Rounder)) - Create(Rounder);
        return FusedMultiplyAdd(exponent, Create(-Ln2Low), FusedMultiplyAdd(exponent, Create(-Ln2High), x));
    }

    // Taylor's series, for |r| <= ln(2) / 2.
    [MethodImpl(Inline)]
    private static Block ExpMinusOne(Block r)
    {
        var sum = Horner(Create(1 / 6227020800.0), r, 1 / 479001600.0, 1 / 39916800.0, 1 / 3628800.0, 1 / 362880.0);
        sum = Horner(sum, r, 1 / 40320.0, 1 / 5040.0, 1 / 720.0, 1 / 120.0);
        return Horner(sum, r, 1 / 24.0, 1 / 6.0, 0.5, 1) * r;
    }

    [MethodImpl(Inline)]
    private static Block PowerOfTwo(Block exponent) => ((exponent + Create(Rounder + 1023)).AsInt64() << 52).AsDouble();

    // With x = m 2^e and s = (m - 1) / (m + 1), log x = e ln 2 + 2 atanh s. The low part carries the bits that Pow needs.
    // Inlined without AVX-512, this passes its caller's budget for inlining, and every later vector operation becomes a call.
    [MethodImpl(Hot | MethodImplOptions.NoInlining)]
    private static Block Log(Block x, out Block low)
    {
        const long HalfRootTwoBits = 0x3FE6A09E667F3BCD, OneBits = 0x3FF0000000000000, FractionBits = (1L << 52) - 1;

        var isSubnormal = LessThan(x, Create(2.2250738585072014e-308));
        var bits = ConditionalSelect(isSubnormal, x * (1L << 54), x).AsInt64() + Create(OneBits - HalfRootTwoBits);
        var m = ((bits & Create(FractionBits)) + Create(HalfRootTwoBits)).AsDouble();
        var e = ((bits >>> 52).AsDouble() | Create(Rounder)) - Create(Rounder + 1023) - (isSubnormal & Create(54.0));

        var above = m - Block.One;
        var below = m + Block.One;
        var reciprocal = Block.One / below;
        var s = above * reciprocal;
        var sLow = FusedMultiplyAdd(-s, m - (below - Block.One), FusedMultiplyAdd(-s, below, above)) * reciprocal;

        var square = s * s;
        var series = FusedMultiplyAdd(Create(2 / 21.0), square, Create(2 / 19.0));
        series = Horner(
            Horner(series, square, 2 / 17.0, 2 / 15.0, 2 / 13.0, 2 / 11.0), square, 2 / 9.0, 2 / 7.0, 2 / 5.0, 2 / 3.0);

        var whole = e * Ln2High;
        var head = whole + (s + s);
        var small = FusedMultiplyAdd(s * square, series, FusedMultiplyAdd(e, Create(Ln2Low), sLow + sLow));
        var tail = whole - head + (s + s) + small;
        var high = head + tail;
        low = head - high + tail;

        high = ConditionalSelect(LessThan(x, Create(double.PositiveInfinity)), high, x);
        high = ConditionalSelect(Vector512.Equals(x, Block.Zero), Create(double.NegativeInfinity), high);
        return ConditionalSelect(LessThan(x, Block.Zero), Create(double.NaN), high);
    }

    [MethodImpl(Inline)]
    private static Block ReduceAngle(Block x, out Vector512<long> quadrant)
    {
        var limit = Create(1e14);
        while (GreaterThanAny(Abs(x), limit))
            x = FusedMultiplyAdd(Floor(x * (0.25 / HalfPiHigh)) & GreaterThan(Abs(x), limit), Create(-4 * HalfPiHigh), x);

        var rounded = FusedMultiplyAdd(x, Create(1 / HalfPiHigh), Create(Rounder));
        quadrant = rounded.AsInt64();
        var turns = rounded - Create(Rounder);
        x = FusedMultiplyAdd(turns, Create(-HalfPiHigh), x);
        x = FusedMultiplyAdd(turns, Create(-HalfPiMiddle), x);
        return FusedMultiplyAdd(turns, Create(-HalfPiLow), x);
    }

    // Taylor's series of both functions, for |r| <= pi / 4.
    [MethodImpl(Inline)]
    private static Block SinOfQuadrant(Block r, Vector512<long> quadrant)
    {
        var square = r * r;
        var sin = Horner(
            Create(1 / 355687428096000.0), square, -1 / 1307674368000.0, 1 / 6227020800.0, -1 / 39916800.0, 1 / 362880.0);
        sin = Horner(sin, square, -1 / 5040.0, 1 / 120.0, -1 / 6.0, 0);
        var cos = Horner(Create(1 / 20922789888000.0), square, -1 / 87178291200.0, 1 / 479001600.0, -1 / 3628800.0, 1 / 40320.0);
        cos = Horner(cos, square, -1 / 720.0, 1 / 24.0, -0.5, 1);

        var isEven = Vector512.Equals(quadrant & Vector512<long>.One, Vector512<long>.Zero).AsDouble();
        return ConditionalSelect(isEven, FusedMultiplyAdd(sin, r, r), cos) ^ ((quadrant >>> 1) << 63).AsDouble();
    }

    /// <summary>Four more steps of Horner's rule, highest power first.</summary>
    [MethodImpl(Inline)]
    private static Block Horner(Block sum, Block x, double a, double b, double c, double d) =>
        FusedMultiplyAdd(
            FusedMultiplyAdd(FusedMultiplyAdd(FusedMultiplyAdd(sum, x, Create(a)), x, Create(b)), x, Create(c)), x, Create(d));
}
