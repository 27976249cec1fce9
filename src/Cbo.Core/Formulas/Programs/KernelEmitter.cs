using System.Reflection.Emit;

namespace Cbo.Formulas.Programs;

internal unsafe delegate void Kernel(Block* points, Block* inputs, Block* outputs, int blocks);

/// <summary>Turns code into one loop over blocks, whose values stay in the processor's registers.</summary>
internal static unsafe class KernelEmitter
{
    private const byte Points = 1, Inputs = 2, Outputs = 3, Blocks = 4;

    public static Kernel Emit(LaneCode code)
    {
        // A delegate bound to a first argument is called without a shuffle of the others.
        Type[] parameters = [typeof(LaneCode), typeof(Block*), typeof(Block*), typeof(Block*), typeof(int)];
        var method = new DynamicMethod(nameof(Kernel), null, parameters, typeof(KernelEmitter).Module, skipVisibility: true);
        var il = method.GetILGenerator();
        for (var i = 0; i < code.Registers; i++)
            il.DeclareLocal(typeof(Block));

        var (body, test) = (il.DefineLabel(), il.DefineLabel());
        il.Emit(OpCodes.Br, test);
        il.MarkLabel(body);
        foreach (var instruction in code.Instructions)
            Emit(il, instruction);
        Advance(il, Points, code.Dimension * sizeof(Block));
        Advance(il, Outputs, code.Outputs * sizeof(Block));
        Advance(il, Blocks, -1);
        il.MarkLabel(test);
        il.Emit(OpCodes.Ldarg_S, Blocks);
        il.Emit(OpCodes.Brtrue, body);
        il.Emit(OpCodes.Ret);

        // Running it over no blocks makes this thread, not a solving one, wait for the machine code.
        var kernel = method.CreateDelegate<Kernel>(code);
        kernel(null, null, null, 0);
        return kernel;
    }

    private static void Emit(ILGenerator il, Instruction instruction)
    {
        if (instruction.To.Store == Store.Output)
            Address(il, Outputs, instruction.To.Index);
        for (var i = 0; i < 3; i++)
            Load(il, instruction[i]);
        il.Emit(OpCodes.Call, typeof(LaneOps).GetNestedType(instruction.Op.ToString())!.GetMethod(nameof(ILaneOp.Apply))!);
        if (instruction.To.Store == Store.Output)
            il.Emit(OpCodes.Stobj, typeof(Block));
        else
            il.Emit(OpCodes.Stloc, (short)instruction.To.Index);
    }

    private static void Load(ILGenerator il, Operand operand)
    {
        if (operand.Store == Store.Register)
        {
            il.Emit(OpCodes.Ldloc, (short)operand.Index);
            return;
        }

        Address(il, operand.Store == Store.Point ? Points : Inputs, operand.Index);
        il.Emit(OpCodes.Ldobj, typeof(Block));
    }

    private static void Address(ILGenerator il, byte argument, int index) => Offset(il, argument, index * sizeof(Block));

    private static void Advance(ILGenerator il, byte argument, int amount)
    {
        Offset(il, argument, amount);
        il.Emit(OpCodes.Starg_S, argument);
    }

    private static void Offset(ILGenerator il, byte argument, int amount)
    {
        il.Emit(OpCodes.Ldarg_S, argument);
        il.Emit(OpCodes.Ldc_I4, amount);
        il.Emit(OpCodes.Add);
    }
}
