using Cbo.Formulas.Programs;

namespace Cbo.Formulas.Derivatives;

/// <summary>What is known of a program's input before any profile is.</summary>
internal enum InputKind : byte
{
    /// <summary>It depends on the rivals.</summary>
    Variable,

    /// <summary>A constant whose sign is zero or does not matter.</summary>
    Constant,

    Positive,
    Negative,
}

/// <summary>One operation on earlier nodes. A product with no second operand is a square.</summary>
/// <param name="Test">The node that a <see cref="Op.Select"/> chooses by.</param>
/// <param name="Epigraph">The variable that stands for this kink's value, if there is one.</param>
internal readonly record struct Step(Op Op, int X, int Y = Step.None, int Test = Step.None, int Epigraph = Step.None)
{
    public const int None = -1;

    public bool IsSquare => Op == Op.Multiply && Y == None;
}

/// <summary>
/// One player's cost and constraints, with each value assigned once. The nodes are the player's variables, then its
/// programs' inputs, then the steps.
/// </summary>
/// <param name="Rows">The node of each constraint's excess.</param>
internal sealed record Expression(int Variables, InputKind[] Inputs, Step[] Steps, int Cost, int[] Rows)
{
    private bool[]? _isAffine;

    public int Leaves => Variables + Inputs.Length;

    public int Nodes => Leaves + Steps.Length;

    public bool IsConstant(int node) => node >= Variables && node < Leaves && Inputs[node - Variables] != InputKind.Variable;

    /// <summary>Whether the player's own move can change the node. Every step is such, or it would be an input.</summary>
    public bool IsOwn(int node) => node != Step.None && (node < Variables || node >= Leaves);

    /// <summary>Whether the node is affine in the player's own variables, whatever the rivals do.</summary>
    public bool IsAffine(int node) => (_isAffine ??= FindAffineNodes())[node];

    /// <param name="inputs">
    /// Those of <paramref name="cost"/>, which number <paramref name="costInputs"/>, and then the others.
    /// </param>
    public static Expression Of(LaneCode cost, LaneCode? excesses, InputKind[] inputs, int costInputs)
    {
        var steps = new List<Step>();
        var leaves = cost.Dimension + inputs.Length;
        var costNode = Append(cost, cost.Dimension, leaves, steps)[0];
        var rows = excesses is null ? [] : Append(excesses, cost.Dimension + costInputs, leaves, steps);
        return new Expression(cost.Dimension, inputs, [.. steps], costNode, rows);
    }

    private bool[] FindAffineNodes()
    {
        var isAffine = new bool[Nodes];
        isAffine.AsSpan(0, Leaves).Fill(true);
        for (var index = 0; index < Steps.Length; index++)
        {
            var step = Steps[index];
            isAffine[Leaves + index] = isAffine[step.X] && (step.Y == Step.None || isAffine[step.Y]) && step.Op switch
            {
                Op.Copy or Op.Negate or Op.Add or Op.Subtract => true,
                Op.Multiply => !step.IsSquare && IsOwn(step.X) != IsOwn(step.Y),
                Op.Divide => !IsOwn(step.Y),
                Op.Select => !IsOwn(step.Test),
                _ => false,
            };
        }

        return isAffine;
    }

    /// <summary>Undoes the sharing of registers and the fusing of products, and gives the nodes of the outputs.</summary>
    private static int[] Append(LaneCode code, int firstInput, int leaves, List<Step> steps)
    {
        var (registers, outputs) = (new int[code.Registers], new int[code.Outputs]);
        foreach (var instruction in code.Instructions)
        {
            var (a, b, c) = (NodeOf(instruction.A), NodeOf(instruction.B), NodeOf(instruction.C));
            (instruction.To.Kind == OperandKind.Output ? outputs : registers)[instruction.To.Index] = instruction.Op switch
            {
                Op.Copy => a,
                Op.AtMost => Binary(Op.Min, a, b),
                Op.AtLeast => Binary(Op.Max, a, b),
                Op.MultiplyAdd => Binary(Op.Add, Binary(Op.Multiply, a, b), c),
                Op.MultiplySubtract => Binary(Op.Subtract, Binary(Op.Multiply, a, b), c),
                Op.SubtractProduct => Binary(Op.Subtract, c, Binary(Op.Multiply, a, b)),
                Op.Select => Add(new Step(Op.Select, b, Distinct(b, c), Test: a)),
                var op => op.Arity() == 1 ? Add(new Step(op, a)) : Binary(op, a, b),
            };
        }

        return outputs;

        int NodeOf(Operand operand) => operand.Kind switch
        {
            OperandKind.Point => operand.Index,
            OperandKind.Input => firstInput + operand.Index,
            _ => registers[operand.Index],
        };

        int Binary(Op op, int x, int y) => Add(op == Op.Multiply && x == y ? new Step(op, x) : new Step(op, x, Distinct(x, y)));

        // The derivative rules take a step's two operands to be different nodes.
        int Distinct(int x, int y) => x == y ? Add(new Step(Op.Copy, y)) : y;

        int Add(Step step)
        {
            steps.Add(step);
            return leaves + steps.Count - 1;
        }
    }
}
