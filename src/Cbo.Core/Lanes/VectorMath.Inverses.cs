using System.Runtime.CompilerServices;
using static System.Runtime.Intrinsics.Vector512;

namespace Cbo.Lanes;

// The logarithms other than the natural one, the arc tangent, and the remainder.
internal static partial class VectorMath
{
    // What rounding drops from each constant follows it.
    private const double Log2ELow = 2.0355273740931033e-17;
    private const double Log10E = 0.4342944819032518;
    private const double Log10ELow = 1.098319650216765e-17;

    private const double TanOfEighthPi = 0.41421356237309503;

    // Taylor's series of (atan(t) - t) / t^3 in t^2, for |t| <= tan(π/8).
    private static ReadOnlySpan<double> AtanSeries =>
    [
        -1 / 43.0, 1 / 41.0, -1 / 39.0, 1 / 37.0, -1 / 35.0, 1 / 33.0, -1 / 31.0, 1 / 29.0, -1 / 27.0, 1 / 25.0, -1 / 23.0,
        1 / 21.0, -1 / 19.0, 1 / 17.0, -1 / 15.0, 1 / 13.0, -1 / 11.0, 1 / 9.0, -1 / 7.0, 1 / 5.0, -1 / 3.0,
    ];

    /// <summary>Exact for powers of two.</summary>
    [MethodImpl(Hot)]
    public static Block Log2(Block x) => ScaledLog(x, Log2E, Log2ELow);

    /// <summary>Exact for powers of ten.</summary>
    [MethodImpl(Hot)]
    public static Block Log10(Block x) => ScaledLog(x, Log10E, Log10ELow);

    [MethodImpl(Hot)]
    public static Block Log1p(Block x)
    {
        var sum = Block.One + x;
        var high = Log(sum, out var low);
        var dropped = (x - (sum - Block.One)) / sum;
        return ConditionalSelect(IsFinite(high), high + (low + dropped), high);
    }

    [MethodImpl(Hot)]
    public static Block Atan(Block x)
    {
        // A turn by an eighth or a quarter of a circle brings the angle within π/8 of zero.
        var size = Abs(x);
        var (isTurned, isSteep) = (GreaterThan(size, Create(TanOfEighthPi)), GreaterThan(size, Create(1 / TanOfEighthPi)));
        var above = ConditionalSelect(isSteep, -Block.One, size - (isTurned & Block.One));
        var below = ConditionalSelect(isSteep, size, Block.One + (isTurned & size));
        var quarters = ConditionalSelect(isSteep, Block.One, isTurned & Create(0.5));

        var tangent = above / below;
        var square = tangent * tangent;
        var series = Polynomial(square, AtanSeries);
        var angle = tangent + FusedMultiplyAdd(tangent * square, series, quarters * HalfPiMiddle);
        return CopySign(FusedMultiplyAdd(quarters, Create(HalfPiHigh), angle), x);
    }

    /// <summary>The angle of the point (x, y), in (-π, π]. The origin's is 0, and the sign of a zero does not count.</summary>
    [MethodImpl(Hot)]
    public static Block Atan2(Block y, Block x)
    {
        var (rise, run) = (Abs(y), Abs(x));
        var angle = Atan(ConditionalSelect(Vector512.Equals(rise, run), GreaterThan(rise, Block.Zero) & Block.One, rise / run));
        angle = ConditionalSelect(LessThan(x, Block.Zero), Create(2 * HalfPiHigh) - (angle - Create(2 * HalfPiMiddle)), angle);
        return ConditionalSelect(LessThan(y, Block.Zero), -angle, angle);
    }

    /// <summary>The remainder with the sign of the divisor. The operator % is exact, so it is the same on every system.</summary>
    public static double Mod(double x, double divisor)
    {
        var rest = x % divisor;
        return rest == 0 ? 0 : (rest < 0) != (divisor < 0) ? rest + divisor : rest;
    }

    [MethodImpl(Hot)]
    public static Block Mod(Block x, Block divisor)
    {
        Span<double> rests = stackalloc double[Block.Count];
        for (var lane = 0; lane < rests.Length; lane++)
            rests[lane] = Mod(x[lane], divisor[lane]);
        return Create<double>(rests);
    }

    [MethodImpl(Inline)]
    private static Block ScaledLog(Block x, double factor, double factorLow)
    {
        var high = Log(x, out var low);
        var rest = FusedMultiplyAdd(low, Create(factor), high * factorLow);
        return ConditionalSelect(IsFinite(high), FusedMultiplyAdd(high, Create(factor), rest), high);
    }
}
