using Cbo.Formulas.Graphs;

namespace Cbo.Formulas.Derivatives;

/// <summary>
/// The formulas' functions on intervals, from their values at the ends and where they turn. The few that have no rule give
/// <see cref="Interval.Unknown"/>.
/// </summary>
internal static class IntervalOps
{
    // The functions are right to a few units in the last place, of 2.2e-16 each. The tests hold them to this.
    private const double RelativeError = 1e-14;

    // Covers results that are subnormal, or are flushed to zero.
    private const double AbsoluteError = 1e-300;

    // Beyond this, an angle's place in its period is too coarse to tell whether a peak is near.
    private const double LargestAngle = 1e6, AngleError = 1e-9;

    public static Interval Apply(Op op, Interval first, Interval second) => op switch
    {
        Op.Abs => Interval.Abs(first),
        Op.Min => new(Math.Min(first.Low, second.Low), Math.Min(first.High, second.High)),
        Op.Max => new(Math.Max(first.Low, second.Low), Math.Max(first.High, second.High)),
        Op.Sqrt or Op.Exp or Op.NormalCdf => AtLeastZero(Increasing(op, first)),
        Op.Log or Op.Log2 or Op.Log10 or Op.Log1p or Op.Expm1 or Op.Tanh or Op.Atan or Op.Erf => Increasing(op, first),
        Op.NormalPdf => AtLeastZero(Widened(At(op, first.Magnitude), At(op, Interval.Abs(first).Low))),
        Op.Power => Power(first, second),
        Op.Sin => Wave(op, first, peak: Math.PI / 2),
        Op.Cos => Wave(op, first, peak: 0),
        Op.Tan => Wave(Op.Sin, first, peak: Math.PI / 2) / Wave(Op.Cos, first, peak: 0),
        Op.Sign or Op.Floor => Constant(At(op, first.Low), At(op, first.High)),
        Op.Less or Op.LessOrEqual => Constant(At(op, first.Low, second.High), At(op, first.High, second.Low)),
        Op.Equal or Op.NotEqual when first.High < second.Low || second.High < first.Low || (first - second).IsZero =>
            At(op, first.Low, second.Low),
        _ => Interval.Unknown,
    };

    private static double At(Op op, double first, double second = 0) => ScalarOps.Apply(op, first, second, 0);

    private static Interval Constant(double atOneEnd, double atTheOther) => atOneEnd == atTheOther ? atOneEnd : Interval.Unknown;

    private static Interval Increasing(Op op, Interval value) => Widened(At(op, value.Low), At(op, value.High));

    /// <summary>A power of a base that is not negative is monotone in each operand, so its extremes are at the corners.</summary>
    private static Interval Power(Interval basis, Interval exponent)
    {
        if (basis.Low < 0)
            return exponent.Low == exponent.High ? WholePower(basis, exponent.Low) : Interval.Unknown;
        var corners = PowersOf(basis.Low);
        if (basis.High > basis.Low)
            corners = Interval.Hull(corners, PowersOf(basis.High));
        return AtLeastZero(Widened(corners.Low, corners.High));

        Interval PowersOf(double end) => At(Op.Power, Math.Abs(end), exponent.Low) is var first && exponent.High > exponent.Low
            ? Interval.Hull(first, At(Op.Power, Math.Abs(end), exponent.High))
            : first;
    }

    /// <summary>The power of a base that is negative in part or in whole.</summary>
    private static Interval WholePower(Interval basis, double exponent) =>
        !double.IsInteger(exponent) || (exponent < 0 && basis.High >= 0) ? Interval.Unknown
        : double.IsEvenInteger(exponent) ? Power(Interval.Abs(basis), exponent)
        : basis.High <= 0 ? -Power(-basis, exponent)
        : new(-Power(-basis.Low, exponent).High, Power(basis.High, exponent).High);

    private static Interval Wave(Op op, Interval angle, double peak)
    {
        if (angle.Magnitude > LargestAngle)
            return new(-1, 1);
        var (first, second) = (At(op, angle.Low), At(op, angle.High));
        return new(
            Passes(peak + Math.PI) ? -1 : Math.Min(first, second) - RelativeError,
            Passes(peak) ? 1 : Math.Max(first, second) + RelativeError);

        bool Passes(double phase) =>
            Math.Floor(((angle.High - phase) / Math.Tau) + AngleError) >= ((angle.Low - phase) / Math.Tau) - AngleError;
    }

    private static Interval AtLeastZero(Interval value) => value with { Low = Math.Max(0, value.Low) };

    private static Interval Widened(double low, double high) =>
        double.IsNaN(low) || double.IsNaN(high) ? Interval.Unknown : new(Down(low), -Down(-high));

    private static double Down(double value) =>
        (Math.Min(value, double.MaxValue) * (value > 0 ? 1 - RelativeError : 1 + RelativeError)) - AbsoluteError;
}
