namespace Cbo.Formulas.Graphs;

/// <summary>Works out operations on constants, and keeps count of what rounding has cost each result.</summary>
internal static class Folding
{
    /// <summary>Null if the operation is a test or a step, and rounding may have decided its outcome.</summary>
    public static Term? Exactly(Op op, Term a, Term b)
    {
        var value = ScalarOps.Apply(op, a.Value, b.Value, a.Value);
        if (double.IsNaN(value) || (a.IsExact && b.IsExact && IsExact(op, a.Value, b.Value, value)))
            return value;
        if (op == Op.Negate)
            return a.Negated;

        var (x, y) = (a.Enclosure, b.Enclosure);
        var range = op switch
        {
            Op.Add => x + y,
            Op.Multiply => x * y,
            Op.Divide => y.Contains(0) ? Interval.Unknown : x / y,
            _ when op.IsComparison() && a == b => value,
            _ => Interval.Apply(op, x, y),
        };
        if (range == value)
            return value;
        return op.IsPiecewiseConstant() ? (Term?)null : Term.Rounded(value, (range - value).Magnitude, OriginOf(op, a, b));
    }

    /// <summary>The quick cases, which arithmetic on indexes never leaves.</summary>
    private static bool IsExact(Op op, double a, double b, double value) => op switch
    {
        Op.Add => (value - a == b && value - b == a) || double.IsInfinity(a) || double.IsInfinity(b),
        Op.Multiply => Interval.IsProduct(a, b, value),
        Op.Divide => Interval.IsProduct(value, b, a),
        _ => op is Op.Negate or Op.Abs or Op.Min or Op.Max || op.IsPiecewiseConstant(),
    };

    private static long OriginOf(Op op, Term a, Term b) =>
        Mix(Mix(Mix(Mix((long)op, a.Bits), a.Node), b.Bits), b.Node);

    // Fibonacci hashing. The runtime's own hash differs from one process to the next.
    private static long Mix(long hash, long more) =>
        unchecked((long.RotateLeft(hash, 29) ^ more) * (long)0x9E37_79B9_7F4A_7C15);
}
