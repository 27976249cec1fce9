using Cbo.Numerics;

namespace Cbo.Formulas.Programs;

/// <summary>Reads off a player's program how its outputs depend on its own variables, with the rivals held fixed.</summary>
internal static class LaneStructure
{
    /// <summary>From the narrowest class of functions to the widest.</summary>
    private enum Shape
    {
        Constant,
        Affine,
        Smooth,
        Any,
    }

    /// <summary>Each output's coefficients if it is affine, and otherwise null.</summary>
    /// <param name="values">The tape's values, in which the program finds its inputs.</param>
    public static Coefficient[]?[] LinearOutputs(LaneProgram program, double[] values)
    {
        var (registers, outputs) = (new Coefficient[]?[program.Code.Registers], new Coefficient[]?[program.Code.Outputs]);
        foreach (var (op, to, a, b, c) in program.Code.Instructions)
        {
            (to.Kind == OperandKind.Output ? outputs : registers)[to.Index] = op switch
            {
                Op.Copy => Row(a),
                Op.Negate => Sum([], -1, Row(a)),
                Op.Add => Sum(Row(a), 1, Row(b)),
                Op.Subtract => Sum(Row(a), -1, Row(b)),
                Op.Multiply => PlusProduct([], 1, a, b),
                Op.Divide when b.Kind == OperandKind.Input => Sum([], 1 / Value(b), Row(a)),
                Op.MultiplyAdd => PlusProduct(Row(c), 1, a, b),
                Op.MultiplySubtract => PlusProduct(Sum([], -1, Row(c)), 1, a, b),
                Op.SubtractProduct => PlusProduct(Row(c), -1, a, b),
                Op.Select when a.Kind == OperandKind.Input && !double.IsNaN(Value(a)) => Row(Value(a) != 0 ? b : c),
                _ => null,
            };
        }

        return outputs;

        double Value(Operand input) => values[program.Inputs[input.Index]];

        Coefficient[]? Row(Operand operand) => operand.Kind switch
        {
            OperandKind.Point => [new(operand.Index, 1)],
            OperandKind.Input => [],
            OperandKind.Register => registers[operand.Index],
            _ => outputs[operand.Index],
        };

        Coefficient[]? PlusProduct(Coefficient[]? row, int sign, Operand left, Operand right) =>
            left.Kind == OperandKind.Input ? Sum(row, sign * Value(left), Row(right))
            : right.Kind == OperandKind.Input ? Sum(row, sign * Value(right), Row(left))
            : null;
    }

    /// <summary>Whether every output is sure to have no kink or jump inside the region where it is defined.</summary>
    /// <inheritdoc cref="LinearOutputs" path="/param"/>
    public static bool IsSmooth(LaneProgram program, double[] values)
    {
        var (registers, outputs) = (new Shape[program.Code.Registers], new Shape[program.Code.Outputs]);
        foreach (var (op, to, a, b, c) in program.Code.Instructions)
        {
            (to.Kind == OperandKind.Output ? outputs : registers)[to.Index] = op switch
            {
                Op.Copy or Op.Negate => Of(a),
                Op.Add or Op.Subtract => Wider(Of(a), Of(b)),
                Op.Multiply => OfProduct(a, b),
                Op.MultiplyAdd or Op.MultiplySubtract or Op.SubtractProduct => Wider(OfProduct(a, b), Of(c)),
                Op.Divide => Of(b) == Shape.Constant ? Of(a) : Wider(Shape.Smooth, Wider(Of(a), Of(b))),
                Op.Exp or Op.Expm1 or Op.Log or Op.Log2 or Op.Log10 or Op.Log1p or Op.Sin or Op.Cos or Op.Tanh or Op.Atan
                    or Op.Erf or Op.NormalCdf or Op.NormalPdf => Wider(Shape.Smooth, Of(a)),

                // A root has a kink where its argument touches zero, as a distance has. An affine argument can only cross it.
                Op.Sqrt when Of(a) <= Shape.Affine => Shape.Smooth,
                Op.Power when Of(a) <= Shape.Affine => Wider(Shape.Smooth, Of(b)),
                Op.Power when b.Kind == OperandKind.Input && values[program.Inputs[b.Index]] is >= 1 or < 0 =>
                    Wider(Shape.Smooth, Of(a)),
                Op.Select when Of(a) == Shape.Constant => Wider(Of(b), Of(c)),
                _ => Shape.Any,
            };
        }

        return !outputs.Contains(Shape.Any);

        Shape Of(Operand operand) => operand.Kind switch
        {
            OperandKind.Point => Shape.Affine,
            OperandKind.Input => Shape.Constant,
            OperandKind.Register => registers[operand.Index],
            _ => outputs[operand.Index],
        };

        Shape OfProduct(Operand left, Operand right) =>
            Wider(Of(left) == Shape.Constant || Of(right) == Shape.Constant ? Shape.Constant : Shape.Smooth,
                Wider(Of(left), Of(right)));
    }

    private static Shape Wider(Shape first, Shape second) => first > second ? first : second;

    /// <summary>One row plus a multiple of another. Null if either is, or if a coefficient is not finite.</summary>
    private static Coefficient[]? Sum(Coefficient[]? first, double factor, Coefficient[]? second)
    {
        if (first is null || second is null)
            return null;

        var sum = new List<Coefficient>(first.Length + second.Length);
        var next = 0;
        foreach (var (coordinate, value) in second)
        {
            while (next < first.Length && first[next].Coordinate < coordinate)
                sum.Add(first[next++]);
            var isInBoth = next < first.Length && first[next].Coordinate == coordinate;
            var total = (factor * value) + (isInBoth ? first[next++].Value : 0);
            if (!double.IsFinite(total))
                return null;
            sum.Add(new Coefficient(coordinate, total));
        }

        return [.. sum, .. first.AsSpan(next)];
    }
}
