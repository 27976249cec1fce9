using System.Reflection;
using System.Reflection.Emit;

namespace Cbo.Formulas.Programs;

internal unsafe delegate void Kernel(Block* points, Block* inputs, Block* outputs, int blocks);

/// <summary>Turns code into one loop over blocks, whose values stay in the processor's registers.</summary>
internal sealed unsafe class KernelEmitter(ILGenerator il, bool inHalves)
{
    private const byte Points = 1, Inputs = 2, Outputs = 3, Blocks = 4;

    private readonly Type _lanes = inHalves ? typeof(Vector256<double>) : typeof(Block);

    /// <param name="prefersHalves">Whether to take half a block at a time, if the code's operations allow it.</param>
    public static Kernel Emit(LaneCode code, bool prefersHalves)
    {
        // A delegate bound to a first argument is called without a shuffle of the others.
        Type[] parameters = [typeof(LaneCode), typeof(Block*), typeof(Block*), typeof(Block*), typeof(int)];
        var method = new DynamicMethod(nameof(Kernel), null, parameters, typeof(KernelEmitter).Module, skipVisibility: true);
        var inHalves = prefersHalves && code.Instructions.ToArray().All(instruction => OnHalves(instruction.Op) is not null);
        new KernelEmitter(method.GetILGenerator(), inHalves).Loop(code);

        // Running it over no blocks makes this thread, not a solving one, wait for the machine code.
        var kernel = method.CreateDelegate<Kernel>(code);
        kernel(null, null, null, 0);
        return kernel;
    }

    private static MethodInfo? OnHalves(Op op) => typeof(HalfBlockOps).GetMethod(op.ToString());

    private static MethodInfo OnBlocks(Op op) => typeof(LaneOps).GetNestedType(op.ToString())!.GetMethod(nameof(ILaneOp.Apply))!;

    private void Loop(LaneCode code)
    {
        for (var i = 0; i < code.Registers; i++)
            il.DeclareLocal(_lanes);

        var (body, test) = (il.DefineLabel(), il.DefineLabel());
        il.Emit(OpCodes.Br, test);
        il.MarkLabel(body);
        for (var start = 0; start < sizeof(Block); start += inHalves ? sizeof(Block) / 2 : sizeof(Block))
        {
            foreach (var instruction in code.Instructions)
                Apply(instruction, start);
        }

        Advance(Points, code.Dimension * sizeof(Block));
        Advance(Outputs, code.Outputs * sizeof(Block));
        Advance(Blocks, -1);
        il.MarkLabel(test);
        il.Emit(OpCodes.Ldarg_S, Blocks);
        il.Emit(OpCodes.Brtrue, body);
        il.Emit(OpCodes.Ret);
    }

    /// <param name="start">The first byte of the lanes within their block.</param>
    private void Apply(Instruction instruction, int start)
    {
        var method = inHalves ? OnHalves(instruction.Op)! : OnBlocks(instruction.Op);
        if (instruction.To.Kind == OperandKind.Output)
            Offset(Outputs, (instruction.To.Index * sizeof(Block)) + start);
        foreach (var parameter in method.GetParameters())
            Load(instruction[parameter.Position], start);
        il.Emit(OpCodes.Call, method);
        if (instruction.To.Kind == OperandKind.Output)
            il.Emit(OpCodes.Stobj, _lanes);
        else
            il.Emit(OpCodes.Stloc, (short)instruction.To.Index);
    }

    private void Load(Operand operand, int start)
    {
        if (operand.Kind == OperandKind.Register)
        {
            il.Emit(OpCodes.Ldloc, (short)operand.Index);
            return;
        }

        Offset(operand.Kind == OperandKind.Point ? Points : Inputs, (operand.Index * sizeof(Block)) + start);
        il.Emit(OpCodes.Ldobj, _lanes);
    }

    private void Advance(byte argument, int amount)
    {
        Offset(argument, amount);
        il.Emit(OpCodes.Starg_S, argument);
    }

    private void Offset(byte argument, int amount)
    {
        il.Emit(OpCodes.Ldarg_S, argument);
        il.Emit(OpCodes.Ldc_I4, amount);
        il.Emit(OpCodes.Add);
    }
}
