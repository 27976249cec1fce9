namespace Cbo.Formulas.Graphs;

internal sealed partial class Tape
{
    public bool HasExponentials => Array.Exists(_operations, step => step.Op is Op.Exp or Op.Expm1 or Op.Power or Op.NormalPdf);

    /// <summary>If a step overflowed or underflowed, works all out again with wide exponents, and corrects the values.</summary>
    /// <param name="values">What <see cref="Evaluate"/> gave.</param>
    /// <returns>Null if every step was within range.</returns>
    public Wide[]? Widen(double[] values)
    {
        if (!HasLeftRange(values))
            return null;

        var (wide, next) = (Array.ConvertAll(values, value => new Wide(value)), _variables + _constants.Length);
        foreach (var (op, a, b, c) in _operations)
        {
            if (op != Op.WeightedSum)
                values[next] = (wide[next] = Wide.Apply(op, wide[a], wide[b], wide[c])).Value;
            next++;
        }

        return wide;
    }

    private bool HasLeftRange(double[] values)
    {
        var first = _variables + _constants.Length;
        for (var next = first; next < values.Length; next++)
        {
            if (!double.IsNormal(values[next])
                && _operations[next - first] is (Op.Exp or Op.Expm1 or Op.Power or Op.NormalPdf or Op.Multiply or Op.Divide
                    or Op.Add, var a, var b, _) step
                && !Wide.Apply(step.Op, values[a], values[b], 0).IsPlain)
                return true;
        }

        return false;
    }
}
