using Cbo.Lanes;

namespace Cbo.Formulas.Graphs;

/// <summary>
/// A number with a wide exponent: <c>Mantissa * 2^Exponent</c>, which neither overflows nor underflows. The exponent is zero
/// for every number that a double holds to full precision, and operations among those give a double's own bits.
/// </summary>
internal readonly record struct Wide(double Mantissa, Int128 Exponent = default)
{
    private const double Ln2 = 0.6931471805599453, Ln2Rest = 2.3190468138462996e-17;

    // The exponents of normal doubles, and a shift that takes any mantissa past them.
    private const int LeastExponent = -1022, MostExponent = 1023, FarShift = 2200;

    // From here on, an exponent's own rounding is more than the mantissa could correct.
    private const double LargestReducible = 1e15;

    // Exponents are whole numbers, so that they cancel exactly in a ratio. Beyond this, a number is zero or infinite.
    private const double WidestExponent = 1e37;

    /// <summary>The nearest double, which may be zero or infinite.</summary>
    public double Value => IsPlain ? Mantissa : Shifted(Mantissa, Exponent);

    public bool IsPlain => Exponent == 0;

    /// <summary>The natural logarithm of the magnitude.</summary>
    public double LogSize => ((double)Exponent * Ln2) + VectorMath.Log(Math.Abs(Mantissa));

    private bool IsRegular => Mantissa != 0 && double.IsFinite(Mantissa);

    public static implicit operator Wide(double value) => new(value);

    public static Wide operator -(Wide a) => a with { Mantissa = -a.Mantissa };

    public static Wide operator +(Wide a, Wide b)
    {
        if (a.IsPlain && b.IsPlain && double.IsFinite(a.Mantissa + b.Mantissa))
            return a.Mantissa + b.Mantissa;
        if (!a.IsRegular || !b.IsRegular)
            return a.Mantissa == 0 ? b : b.Mantissa == 0 ? a : a.Mantissa + b.Mantissa;
        (a, b) = (a.Split(), b.Split());
        var top = Int128.Max(a.Exponent, b.Exponent);
        return Of(Shifted(a.Mantissa, a.Exponent - top) + Shifted(b.Mantissa, b.Exponent - top), top);
    }

    public static Wide operator *(Wide a, Wide b)
    {
        if (!a.IsRegular || !b.IsRegular || (a.IsPlain && b.IsPlain && double.IsNormal(a.Mantissa * b.Mantissa)))
            return a.Mantissa * b.Mantissa;
        (a, b) = (a.Split(), b.Split());
        return Of(a.Mantissa * b.Mantissa, a.Exponent + b.Exponent);
    }

    public static Wide operator /(Wide a, Wide b)
    {
        if (!a.IsRegular || !b.IsRegular || (a.IsPlain && b.IsPlain && double.IsNormal(a.Mantissa / b.Mantissa)))
            return a.Mantissa / b.Mantissa;
        (a, b) = (a.Split(), b.Split());
        return Of(a.Mantissa / b.Mantissa, a.Exponent - b.Exponent);
    }

    public static Wide Apply(Op op, Wide a, Wide b, Wide c) => op switch
    {
        Op.Copy => a,
        Op.Negate => -a,
        Op.Abs => a with { Mantissa = Math.Abs(a.Mantissa) },
        Op.Add => a + b,
        Op.Subtract => a + -b,
        Op.Multiply => a * b,
        Op.Divide => a / b,
        Op.MultiplyAdd => MultiplyAdd(a, b, c),
        Op.MultiplySubtract => MultiplyAdd(a, b, -c),
        Op.SubtractProduct => MultiplyAdd(-a, b, c),
        Op.Exp => Exp(a.Value),
        Op.Power => Power(a, b.Value),
        Op.Select => double.IsNaN(a.Mantissa) ? a : a.Mantissa != 0 ? b : c,
        Op.AtMost => Apply(Op.Min, a, b, c),
        Op.AtLeast => Apply(Op.Max, a, b, c),
        Op.Expm1 when a.Value > MostExponent * Ln2 => Exp(a.Value),
        Op.NormalPdf when a.Value * a.Value / 2 > -LeastExponent * Ln2 => Exp(-a.Value * a.Value / 2) / Math.Sqrt(Math.Tau),
        _ when a.IsPlain && b.IsPlain => ScalarOps.Apply(op, a.Mantissa, b.Mantissa, c.Mantissa),
        Op.Sign => ScalarOps.Apply(op, a.Mantissa, 0, 0),
        Op.Sqrt => Power(a, 0.5),
        Op.Log1p or Op.Expm1 or Op.Sin or Op.Tan or Op.Tanh or Op.Atan when a.Exponent < 0 => a,
        Op.Log or Op.Log1p => a.Mantissa > 0 ? a.LogSize : double.NaN,
        Op.Log2 => Apply(Op.Log, a, a, a) / Ln2,
        Op.Log10 => Apply(Op.Log, a, a, a) / VectorMath.Log(10),
        Op.Min or Op.Max when (a + -b).Mantissa is var gap => double.IsNaN(gap) ? gap : gap < 0 == (op == Op.Min) ? a : b,
        Op.Less or Op.LessOrEqual or Op.Equal or Op.NotEqual => ScalarOps.Apply(op, (a + -b).Mantissa, 0, 0),
        _ => ScalarOps.Apply(op, a.Value, b.Value, c.Value),
    };

    private static Wide MultiplyAdd(Wide a, Wide b, Wide c) =>
        a.IsPlain && b.IsPlain && c.IsPlain && Math.FusedMultiplyAdd(a.Mantissa, b.Mantissa, c.Mantissa) is var sum
        && double.IsNormal(sum) ? sum : (a * b) + c;

    private static Wide Exp(double x)
    {
        if (!double.IsFinite(x) || Math.Abs(x) < -LeastExponent * Ln2)
            return VectorMath.Exp(x);
        var exponent = Math.Round(x / Ln2);
        var rest = Math.Abs(x) < LargestReducible ? Math.FusedMultiplyAdd(-exponent, Ln2, x) - (exponent * Ln2Rest) : 0;
        return Of(VectorMath.Exp(rest), Whole(exponent));
    }

    private static Wide Power(Wide a, double b)
    {
        if (!a.IsRegular || !double.IsFinite(b))
            return VectorMath.Pow(a.Value, b);
        if (a.IsPlain && VectorMath.Pow(a.Mantissa, b) is var plain && (double.IsNormal(plain) || double.IsNaN(plain)))
            return plain;

        // The exponent's share is split exactly into a whole number and a rest, so that no digits are lost to its size.
        var (mantissa, exponent) = (a.Split().Mantissa, (double)a.Split().Exponent);
        var whole = Math.Round(exponent * b);
        var rest = (Math.FusedMultiplyAdd(exponent, b, -whole) * Ln2) + (b * VectorMath.Log(Math.Abs(mantissa)));
        return Of(mantissa < 0 ? VectorMath.Pow(-1, b) : 1, Whole(whole)) * Exp(rest);
    }

    private static Int128 Whole(double exponent) => (Int128)Math.Clamp(exponent, -2 * WidestExponent, 2 * WidestExponent);

    private static Wide Of(double mantissa, Int128 exponent)
    {
        var split = new Wide(mantissa, exponent);
        if (!split.IsRegular)
            return mantissa;
        split = split.Split();
        return (double)split.Exponent is (>= LeastExponent and <= MostExponent) or > WidestExponent or < -WidestExponent
            ? split.Value
            : split;
    }

    private static double Shifted(double mantissa, Int128 exponent) =>
        Math.ScaleB(mantissa, (int)Int128.Clamp(exponent, -FarShift, FarShift));

    /// <summary>The same regular number, with a mantissa from 1 to 2 in size.</summary>
    private Wide Split()
    {
        var shift = Math.ILogB(Mantissa);
        return new Wide(Math.ScaleB(Mantissa, -shift), Exponent + shift);
    }
}
