namespace Cbo.Formulas.Graphs;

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

    // Where lgamma is least among the positive numbers, to within its last digit, and a bound below its value there.
    private const double LogGammaTurn = 1.4616321449683623, LeastLogGamma = -0.12148629053585;

    // The slope of lgamma is a sum of terms that cancel near that turn, so its error is not a share of its size.
    private const double DigammaError = 1e-13;

    public static Interval Apply(Op op, Interval first, Interval second) => op switch
    {
        Op.Abs => Interval.Abs(first),
        Op.Min => new(Math.Min(first.Low, second.Low), Math.Min(first.High, second.High)),
        Op.Max => new(Math.Max(first.Low, second.Low), Math.Max(first.High, second.High)),
        Op.Sqrt or Op.Exp or Op.NormalCdf => AtLeastZero(Increasing(op, first)),
        Op.Log or Op.Log2 or Op.Log10 or Op.Log1p or Op.Expm1 or Op.Tanh or Op.Atan or Op.Erf => Increasing(op, first),
        Op.NormalPdf => AtLeastZero(Widened(At(op, first.Magnitude), At(op, Interval.Abs(first).Low))),
        Op.Power => Power(first, second),
        Op.LogGamma when first.Low > 0 => LogGamma(first),
        Op.Digamma when first.Low > 0 => Increasing(op, first) + new Interval(-DigammaError, DigammaError),
        Op.Trigamma when first.Low > 0 => AtLeastZero(Widened(At(op, first.High), At(op, first.Low))),
        Op.Atan2 => Angle(first, second),
        Op.Mod when !second.Contains(0) => Remainder(first, second),
        Op.Sin or Op.Cos or Op.Tan when first.IsZero => At(op, 0),
        Op.Sin => Wave(op, first, peak: Math.PI / 2),
        Op.Cos => Wave(op, first, peak: 0),
        Op.Tan => Wave(Op.Sin, first, peak: Math.PI / 2) / Wave(Op.Cos, first, peak: 0),
        Op.Sign or Op.Floor => Constant(At(op, first.Low), At(op, first.High)),
        Op.Less or Op.LessOrEqual => Constant(At(op, first.Low, second.High), At(op, first.High, second.Low)),
        Op.Equal or Op.NotEqual when first.High < second.Low || second.High < first.Low || (first - second).IsZero =>
            At(op, first.Low, second.Low),
        _ => Interval.Unknown,
    };

    /// <summary>The hull of the values on both sides of a jump, for an operation that has no other rule there.</summary>
    public static Interval AcrossJumps(Op op, Interval x, Interval y) => op switch
    {
        _ when op.IsComparison() => new(0, 1),
        Op.Sign => new(Math.Sign(x.Low), Math.Sign(x.High)),
        Op.Floor => new(Math.Floor(x.Low), Math.Floor(x.High)),
        Op.Mod => Interval.Hull(0, y),
        _ => new(double.NegativeInfinity, double.PositiveInfinity),
    };

    private static double At(Op op, double first, double second = 0) => ScalarOps.Apply(op, first, second, 0);

    private static Interval Constant(double atOneEnd, double atTheOther) => atOneEnd == atTheOther ? atOneEnd : Interval.Unknown;

    private static Interval Increasing(Op op, Interval value) =>
        value.IsPoint ? Around(op, value.Low) : Interval.Hull(Around(op, value.Low), Around(op, value.High));

    /// <summary>The few values that are exact stay so, since tests and the edges of domains often lie just there.</summary>
    private static Interval Around(Op op, double x)
    {
        var value = At(op, x);
        var isExact = op switch
        {
            Op.Sqrt => Interval.IsProduct(value, value, x),
            Op.Log or Op.Log2 or Op.Log10 => x == 1,
            _ => x == 0,
        };
        return isExact ? value : Widened(value, value);
    }

    /// <summary>It is convex among the positive numbers.</summary>
    private static Interval LogGamma(Interval value)
    {
        var ends = Interval.Hull(At(Op.LogGamma, value.Low), At(Op.LogGamma, value.High));
        return Widened(value.Contains(LogGammaTurn) ? LeastLogGamma : ends.Low, ends.High)
            + new Interval(-RelativeError, RelativeError);
    }

    /// <summary>The angle jumps on the negative axis, and is a plain arctangent in each half plane that avoids it.</summary>
    private static Interval Angle(Interval rise, Interval run) =>
        run.Low > 0 ? Interval.Apply(Op.Atan, rise / run)
        : rise.Low > 0 ? new Interval(Math.PI / 2, Math.BitIncrement(Math.PI / 2)) - Interval.Apply(Op.Atan, run / rise)
        : rise.High < 0 ? -Angle(-rise, run)
        : Interval.Unknown;

    /// <summary>The operator % is exact.</summary>
    private static Interval Remainder(Interval value, Interval divisor)
    {
        if (!value.IsPoint || !divisor.IsPoint)
            return value - (Interval.Apply(Op.Floor, value / divisor) * divisor);
        var rest = value.Low % divisor.Low;
        return rest != 0 && rest < 0 != divisor.Low < 0 ? rest + divisor : rest;
    }

    /// <summary>A power of a base that is not negative is monotone in each operand, so its extremes are at the corners.</summary>
    private static Interval Power(Interval basis, Interval exponent)
    {
        if (exponent.IsZero || basis == 1)
            return 1;
        if (basis.IsZero && exponent.Low > 0)
            return 0;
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
