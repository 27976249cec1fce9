using System.Runtime.CompilerServices;

namespace Cbo.Formulas.Graphs;

/// <summary>
/// A range that encloses a real number, with arithmetic that rounds outwards (Moore 1966). An end may be infinite. Where
/// an operation is undefined or jumps anywhere on its operands' ranges, the result is <see cref="Unknown"/>.
/// </summary>
internal readonly record struct Interval(double Low, double High) : IScalar<Interval>
{
    // Below this, the error of a product may itself underflow, and so can't tell which way the product was rounded.
    private const double LeastExactProduct = 1e-290;

    public static Interval Unknown => new(double.NaN, double.NaN);

    public bool IsKnown => Low <= High;

    public bool IsPoint => Low == High;

    public bool IsZero => Low == 0 && High == 0;

    public double Middle => (Low / 2) + (High / 2);

    public double Magnitude => Math.Max(-Low, High);

    public static implicit operator Interval(double value) => new(value, value);

    public static Interval operator +(Interval left, Interval right) =>
        new(SumDown(left.Low, right.Low), -SumDown(-left.High, -right.High));

    public static Interval operator -(Interval left, Interval right) => left + -right;

    public static Interval operator -(Interval value) => new(-value.High, -value.Low);

    // Precompiled code calls the C library for each fused product, which makes this several times slower.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Interval operator *(Interval left, Interval right) =>
        left.IsKnown && right.IsKnown ? new(LeastProduct(left, right), -LeastProduct(-left, right)) : Unknown;

    /// <summary>A divisor may end at zero, which leaves the quotient unbounded, but may not pass through it.</summary>
    public static Interval operator /(Interval left, Interval right) => right switch
    {
        { Low: > 0 } when left.IsPoint && right.IsPoint && IsProduct(left.Low / right.Low, right.Low, left.Low) =>
            left.Low / right.Low,
        { Low: >= 0, High: > 0 } =>
            left * new Interval(Math.Max(0, Math.BitDecrement(1 / right.High)), Math.BitIncrement(1 / Math.Abs(right.Low))),
        { Low: < 0, High: <= 0 } => -left / -right,
        _ => Unknown,
    };

    public static Interval Hull(Interval first, Interval second) =>
        new(Math.Min(first.Low, second.Low), Math.Max(first.High, second.High));

    public static Interval Square(Interval value) => Abs(value) * Abs(value);

    public static Interval Abs(Interval value) => new(Math.Max(0, Math.Max(value.Low, -value.High)), value.Magnitude);

    public static Interval Apply(Op op, Interval first, Interval second = default) =>
        first.IsKnown && second.IsKnown ? IntervalOps.Apply(op, first, second) : Unknown;

    /// <summary>A range that only ends at the kink lies on one smooth piece. A point on the kink has every subgradient.</summary>
    public static Interval KinkSlope(Interval value) => value switch
    {
        { Low: >= 0, High: > 0 } => 1,
        { Low: < 0, High: <= 0 } => 0,
        _ => new Interval(0, 1),
    };

    public static Interval KinkCurvature(Interval value) =>
        value.Low >= 0 || value.High <= 0 ? 0 : new Interval(0, double.PositiveInfinity);

    /// <summary>Whether the product is exact.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool IsProduct(double left, double right, double product) =>
        (Math.Abs(product) >= LeastExactProduct || left == 0 || right == 0) && Math.FusedMultiplyAdd(left, right, -product) == 0;

    public bool Contains(double value) => Low <= value && value <= High;

    /// <summary>The sum's rounding error is found exactly (Knuth's two-sum), so an exact sum is not widened.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double SumDown(double left, double right)
    {
        var sum = left + right;
        var part = sum - left;
        return left - (sum - part) + (right - part) >= 0 ? sum : Math.BitDecrement(sum);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double LeastProduct(Interval left, Interval right) =>
        left.Low >= 0 ? ProductDown(right.Low >= 0 ? left.Low : left.High, right.Low)
        : left.High <= 0 ? ProductDown(right.High >= 0 ? left.Low : left.High, right.High)
        : Math.Min(ProductDown(left.Low, right.High), ProductDown(left.High, right.Low));

    /// <summary>An infinite end is never reached, so zero times it is zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double ProductDown(double left, double right)
    {
        if (left == 0 || right == 0)
            return 0;
        var product = left * right;
        if (Math.Abs(product) < LeastExactProduct)
            return left > 0 == right > 0 ? 0 : -2 * LeastExactProduct;
        return Math.FusedMultiplyAdd(left, right, -product) >= 0 ? product : Math.BitDecrement(product);
    }
}
