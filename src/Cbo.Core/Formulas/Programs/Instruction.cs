namespace Cbo.Formulas.Programs;

/// <summary>Where a program's blocks live.</summary>
internal enum OperandKind
{
    /// <summary>One of the player's own coordinates.</summary>
    Point,

    /// <summary>A number that is the same for every particle: a constant, or something that the rivals decide.</summary>
    Input,

    Register,
    Output,
}

internal readonly record struct Operand(OperandKind Kind, int Index);

/// <summary>Unused operands repeat A.</summary>
internal readonly record struct Instruction(Op Op, Operand To, Operand A, Operand B, Operand C)
{
    public Operand this[int operand] => operand == 0 ? A : operand == 1 ? B : C;
}

/// <summary>One player's code, and where to find its inputs.</summary>
/// <param name="Inputs">Positions among the values of a <see cref="Graphs.Tape"/>.</param>
internal readonly record struct LaneProgram(LaneCode Code, ArraySegment<int> Inputs);
