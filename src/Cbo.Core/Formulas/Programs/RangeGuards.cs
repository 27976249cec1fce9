namespace Cbo.Formulas.Programs;

/// <summary>
/// Makes overflow and underflow show in a program's outputs. A sum hides neither: an infinity stays, and what underflows is too
/// small to matter. But a quotient, a root, a logarithm or a test can turn either into an ordinary, wrong number, so their
/// operands pass an <see cref="Op.Guard"/> first.
/// </summary>
internal static class RangeGuards
{
    // A polynomial of lower degree stays in range as far out as any search goes.
    private const int RiskyDegree = 16;

    /// <returns>Null if the code has no exponential or high power.</returns>
    public static LaneCode? AddTo(LaneCode code)
    {
        var (degrees, guarded, isRisky) = (new int[code.Registers], new List<Instruction>(), false);
        foreach (var instruction in code.Instructions)
        {
            var (op, to, a, b, c) = instruction;
            var isTest = op is Op.Less or Op.LessOrEqual or Op.Equal or Op.NotEqual;
            var degree = op switch
            {
                Op.Exp or Op.Expm1 or Op.Power or Op.NormalPdf => RiskyDegree,
                Op.Log or Op.Log2 or Op.Log10 or Op.Sin or Op.Cos or Op.Sign => 1,
                Op.Multiply or Op.Divide => Degree(a) + Degree(b),
                Op.MultiplyAdd or Op.MultiplySubtract or Op.SubtractProduct => Math.Max(Degree(a) + Degree(b), Degree(c)),
                _ => isTest ? 0 : Math.Max(Degree(a), Math.Max(Degree(b), Degree(c))),
            };
            if (isTest || op is Op.Sqrt or Op.Power or Op.Log or Op.Log2 or Op.Log10 or Op.Sign or Op.Select)
                a = Guard(a, code.Registers);
            if (isTest || op == Op.Divide)
                b = Guard(b, code.Registers + 1);
            guarded.Add(new Instruction(op, to, a, op.Arity() > 1 ? b : a, op.Arity() > 2 ? c : a));
            isRisky |= degree >= RiskyDegree;
            if (to.Kind == OperandKind.Register)
                degrees[to.Index] = Math.Min(degree, RiskyDegree);
        }

        return !isRisky ? null : guarded.Count == code.Instructions.Length ? code : new LaneCode([.. guarded], code.Dimension);

        int Degree(Operand operand) =>
            operand.Kind switch { OperandKind.Register => degrees[operand.Index], OperandKind.Input => 0, _ => 1 };

        Operand Guard(Operand operand, int spare)
        {
            if (Degree(operand) < RiskyDegree)
                return operand;
            guarded.Add(new Instruction(Op.Guard, new(OperandKind.Register, spare), operand, operand, operand));
            return guarded[^1].To;
        }
    }
}
