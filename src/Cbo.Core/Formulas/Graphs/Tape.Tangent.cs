using System.Runtime.CompilerServices;

namespace Cbo.Formulas.Graphs;

/// <summary>An operation's first derivatives by its two operands.</summary>
internal delegate (double First, double Second) SlopeRule(Op op, double first, double second);

internal sealed partial class Tape
{
    /// <summary>Whether the value at this position is the same at every profile, and if so, what it is.</summary>
    public bool IsConstant(int position, out double value)
    {
        var isConstant = position >= _variables && position < _variables + _constants.Length;
        value = isConstant ? _constants[position - _variables] : 0;
        return isConstant;
    }

    /// <summary>Finds how each value changes along a direction of the profile, by forward-mode differentiation.</summary>
    /// <param name="values">What <see cref="Evaluate"/> gave.</param>
    /// <param name="tangents">As long as the values. It starts with the direction, and is zero at the constants.</param>
    public void Tangent(double[] values, double[] tangents, SlopeRule slopes)
    {
        var next = _variables + _constants.Length;
        foreach (var (op, a, b, c) in _operations)
        {
            tangents[next++] = op switch
            {
                Op.Add => tangents[a] + tangents[b],
                Op.WeightedSum => WeightedSum(a, b, tangents),
                Op.Negate => -tangents[a],
                Op.Multiply => Along(tangents[a], values[b]) + Along(tangents[b], values[a]),
                Op.Select => tangents[values[a] != 0 ? b : c],
                _ when slopes(op, values[a], values[b]) is var (first, second) =>
                    Along(tangents[a], first) + (op.Arity() > 1 ? Along(tangents[b], second) : 0),
                _ => 0,
            };
        }
    }

    /// <summary>A slope is infinite only at the edge of a domain, where the variables behind it are pinned.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Along(double tangent, double slope) => double.IsFinite(slope) ? tangent * slope : 0;
}
