namespace Cbo.Formulas.Programs;

/// <summary>A switch is a number whose sign decides a test, a kink or a jump.</summary>
internal static class Switches
{
    /// <summary>A program with the same inputs whose outputs are the code's switches, or null if it has none.</summary>
    public static LaneCode? Of(LaneCode code)
    {
        var (steps, count) = (new List<Instruction>(), 0);
        var spare = new Operand(OperandKind.Register, code.Registers);
        var isTest = new bool[code.Registers + 1];
        foreach (var instruction in code.Instructions)
        {
            var (op, to, a, b, _) = instruction;
            var compares = op is Op.Less or Op.LessOrEqual or Op.Equal or Op.NotEqual;
            if (compares || op is Op.Min or Op.Max or Op.AtMost or Op.AtLeast)
                steps.Add(new Instruction(Op.Subtract, new(OperandKind.Output, count++), a, b, a));
            else if (op is Op.Abs or Op.Sign || (op == Op.Select && IsNumber(a)))
                steps.Add(new Instruction(Op.Copy, new(OperandKind.Output, count++), a, a, a));

            to = to.Kind == OperandKind.Output ? spare : to;
            isTest[to.Index] = compares;
            steps.Add(instruction with { To = to });
        }

        return count == 0 ? null : new LaneCode([.. steps], code.Dimension);

        bool IsNumber(Operand operand) =>
            operand.Kind == OperandKind.Point || (operand.Kind == OperandKind.Register && !isTest[operand.Index]);
    }

    /// <summary>Whether the code jumps at regular steps, which are too many to list.</summary>
    public static bool HasSteps(LaneCode code)
    {
        foreach (var instruction in code.Instructions)
        {
            if (instruction.Op is Op.Floor or Op.Mod)
                return true;
        }

        return false;
    }
}
