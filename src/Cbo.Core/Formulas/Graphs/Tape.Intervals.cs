namespace Cbo.Formulas.Graphs;

internal sealed partial class Tape
{
    // Twice the unit roundoff, which leaves room for the rounding of an error bound itself.
    private const double Roundoff = 2.3e-16;

    // More than all that a weighted sum's products can lose by underflowing.
    private const double Underflow = 1e-300;

    /// <summary>False if rounding may have decided a test among constants, so that the tape may be of another formula.</summary>
    public bool IsFaithful { get; private init; }

    public int Length => _variables + _constants.Length + _operations.Length;

    /// <summary>Ranges that hold what <see cref="Evaluate"/> would give without rounding, here or in folding constants.</summary>
    /// <returns><see cref="Interval.Unknown"/> for a value that may be undefined.</returns>
    public Interval[] Enclose(ReadOnlySpan<double> profile)
    {
        var (values, next) = (GC.AllocateUninitializedArray<Interval>(Length), 0);
        foreach (var value in profile)
            values[next++] = value;
        for (; next < _variables + _constants.Length; next++)
            values[next] = ConstantAt(next);
        foreach (var step in _operations)
        {
            values[next++] = step.Op switch
            {
                Op.Add => values[step.A] + values[step.B],
                Op.Negate => -values[step.A],
                Op.Multiply => step.A == step.B ? Interval.Square(values[step.A]) : values[step.A] * values[step.B],
                Op.WeightedSum => EncloseSum(step, profile),
                Op.Select => Select(values[step.A], values[step.B], values[step.C]),
                _ => Function(step.Op, values[step.A], values[step.B]),
            };
        }

        return values;
    }

    public Interval ConstantAt(int position) => Radius.Around(_constants[position - _variables], _radii[position - _variables]);

    /// <summary>The step that gives the value at a position after the constants.</summary>
    public Node StepAt(int position) => _operations[position - _variables - _constants.Length];

    /// <summary>A weighted sum's terms, each with its variable's place in the profile.</summary>
    public (Interval Weight, int Variable)[] TermsOf(Node sum) =>
        [.. _terms[sum.A..(sum.A + sum.B)].Select((term, k) => (term.WeightIn(sum, sum.A + k).Enclosure, term.Variable))];

    private static Interval Select(Interval test, Interval then, Interval otherwise) =>
        !test.IsKnown ? test : test.IsZero ? otherwise : test.Contains(0) ? Interval.Hull(then, otherwise) : then;

    private static Interval Function(Op op, Interval x, Interval y)
    {
        if (!x.IsKnown || !y.IsKnown || (op == Op.Divide && y.Contains(0)))
            return Interval.Unknown;
        var value = op == Op.Divide ? x / y : Interval.Apply(op, x, y);
        if (op.IsPiecewiseConstant())
            return value.IsKnown ? value : IntervalOps.AcrossJumps(op, x, y);

        // An end that has become infinite may be a pole.
        return double.IsFinite(value.Magnitude) || op is Op.Min or Op.Max ? value : Interval.Unknown;
    }

    /// <summary>By the usual bound on the error of an inner product, which is far quicker than rounding each term.</summary>
    private Interval EncloseSum(Node step, ReadOnlySpan<double> profile)
    {
        var (sum, size, isZero) = (0.0, 0.0, true);
        foreach (var (weight, variable) in _terms.AsSpan(step.A, step.B))
        {
            var term = weight * profile[variable];
            (sum, size, isZero) = (sum + term, size + Math.Abs(term), isZero & (profile[variable] == 0));
        }

        var error = (size * (((step.B + 1) * Roundoff) + (2 * Radius.ValueOf(step.C)))) + Underflow;
        return isZero && sum == 0 ? 0 : sum + new Interval(-error, error);
    }
}
