using System.Runtime.InteropServices;

namespace Cbo.Formulas.Programs;

/// <summary>Collects a program's operations, fuses products into sums, and shares out registers.</summary>
internal sealed class CodeWriter
{
    // Until Finish, register k is the result of step k.
    private readonly List<Step> _steps = [];
    private readonly List<Instruction> _code = [];
    private readonly Stack<int> _freeRegisters = [];

    // The game's codes by their hashes, so that like players share one however long it is and wherever they come.
    private readonly Dictionary<int, LaneCode> _written = [];
    private LaneCode? _previous;

    public Operand Write(Op op, Operand a, Operand b) => Write(op, a, b, a);

    public Operand Write(Op op, Operand a, Operand b, Operand c)
    {
        var result = new Operand(OperandKind.Register, _steps.Count);
        _steps.Add(new Step { Instruction = new Instruction(op, result, a, b, c) });
        return result;
    }

    public LaneCode Finish(ReadOnlySpan<Operand> outputs, int dimension)
    {
        for (var i = 0; i < outputs.Length; i++)
            _steps.Add(new Step { Instruction = new(Op.Copy, new(OperandKind.Output, i), outputs[i], outputs[i], outputs[i]) });
        var steps = CollectionsMarshal.AsSpan(_steps);
        CountUses(steps);
        foreach (ref var step in steps)
            Fuse(steps, ref step);
        Allocate(steps);

        var code = CollectionsMarshal.AsSpan(_code);
        if (_previous?.Is(code, dimension) != true)
        {
            var hash = LaneCode.HashOf(code, dimension);
            if (!_written.TryGetValue(hash, out _previous) || !_previous.Is(code, dimension))
                _written[hash] = _previous = LaneCode.Shared([.. code], dimension);
        }

        _steps.Clear();
        _code.Clear();
        _freeRegisters.Clear();
        return _previous;
    }

    private static void CountUses(Span<Step> steps)
    {
        for (var k = steps.Length - 1; k >= 0; k--)
        {
            var instruction = steps[k].Instruction;
            var isSensitive = steps[k].IsSensitive || IsSensitiveToRounding(instruction.Op);
            for (var i = 0; i < instruction.Op.Arity(); i++)
            {
                if (instruction[i] is (OperandKind.Register, var source))
                {
                    steps[source].Uses++;
                    steps[source].IsSensitive |= isSensitive;
                }
            }
        }
    }

    /// <summary>
    /// Whether the last bit of an operand can change the result wholly. Nothing below such an operation is fused: at x = r,
    /// sqrt(r^2 - x^2) must be 0, and a fused difference might fall just short of it.
    /// </summary>
    private static bool IsSensitiveToRounding(Op op) => op is Op.Sign or Op.Floor or Op.Sqrt or Op.Log or Op.Divide or Op.Power
        or Op.Log2 or Op.Log10 or Op.Log1p or Op.LogGamma or Op.Atan2 or Op.Mod
        or Op.Less or Op.LessOrEqual or Op.Equal or Op.NotEqual or Op.Select;

    private static void Fuse(Span<Step> steps, ref Step step)
    {
        var (op, to, a, b, _) = step.Instruction;
        if (op == Op.Copy && Absorb(steps, a, only: null) is { } source)
            step.Instruction = source with { To = to };
        else if (op is not (Op.Add or Op.Subtract) || step.IsSensitive)
            return;
        else if (Absorb(steps, b, Op.Multiply) is { } right)
            step.Instruction = new(op == Op.Add ? Op.MultiplyAdd : Op.SubtractProduct, to, right.A, right.B, a);
        else if (Absorb(steps, a, Op.Multiply) is { } left)
            step.Instruction = new(op == Op.Add ? Op.MultiplyAdd : Op.MultiplySubtract, to, left.A, left.B, b);
    }

    /// <summary>Takes over the step that makes an operand, if nothing else uses it.</summary>
    private static Instruction? Absorb(Span<Step> steps, Operand operand, Op? only)
    {
        if (operand.Kind != OperandKind.Register)
            return null;
        ref var source = ref steps[operand.Index];
        if (source.Uses > 1 || (only is not null && source.Instruction.Op != only))
            return null;
        source.Uses = 0;
        return source.Instruction;
    }

    private void Allocate(Span<Step> steps)
    {
        var registers = 0;
        Span<Operand> operands = stackalloc Operand[3];
        foreach (ref var step in steps)
        {
            var (op, to, _, _, _) = step.Instruction;
            if (to.Kind == OperandKind.Register && step.Uses == 0)
                continue;
            for (var i = 0; i < operands.Length; i++)
                operands[i] = i < op.Arity() ? Consume(steps, step.Instruction[i]) : operands[0];
            if (to.Kind == OperandKind.Register)
                to = to with { Index = step.Register = _freeRegisters.TryPop(out var free) ? free : registers++ };
            _code.Add(new Instruction(op, to, operands[0], operands[1], operands[2]));
        }
    }

    private Operand Consume(Span<Step> steps, Operand operand)
    {
        if (operand.Kind != OperandKind.Register)
            return operand;
        ref var source = ref steps[operand.Index];
        if (--source.Uses == 0)
            _freeRegisters.Push(source.Register);
        return operand with { Index = source.Register };
    }

    private struct Step
    {
        public Instruction Instruction;
        public int Uses;
        public bool IsSensitive;
        public int Register;
    }
}
