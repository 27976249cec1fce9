using System.Runtime.CompilerServices;

namespace Cbo.Formulas.Programs;

/// <summary>The start of each <see cref="OperandKind"/> for one run of a program.</summary>
internal readonly unsafe struct Frame(Block* points, Block* inputs, Block* registers, Block* outputs)
{
    public readonly Block* Points = points;
    public readonly Block* Inputs = inputs;
    public readonly Block* Registers = registers;
    public readonly Block* Outputs = outputs;
}

/// <summary>Runs code a chunk of blocks at a time, each instruction as one tight loop over the chunk.</summary>
internal static unsafe class Interpreter
{
    private const int BlocksInCache = 384;
    private const int LongestChunk = 32;

    /// <summary>How many blocks to take at once, so that this many values of each stay in the first-level cache.</summary>
    public static int ChunkFor(int values) => Math.Clamp(BlocksInCache / values, 4, LongestChunk);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Run(LaneCode code, Frame frame, int blocks, int chunk)
    {
        var layouts = stackalloc Layout[4];
        layouts[(int)OperandKind.Input] = new Layout(frame.Inputs, spacing: 1, stride: 0);
        layouts[(int)OperandKind.Register] = new Layout(frame.Registers, spacing: chunk, stride: 1);
        for (var first = 0; first < blocks; first += chunk)
        {
            layouts[(int)OperandKind.Point] = new(frame.Points + (first * code.Dimension), spacing: 1, stride: code.Dimension);
            layouts[(int)OperandKind.Output] = new(frame.Outputs + (first * code.Outputs), spacing: 1, stride: code.Outputs);
            var count = Math.Min(chunk, blocks - first);
            foreach (ref readonly var instruction in code.Instructions)
                LoopOf(instruction.Op)(instruction, layouts, count);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static delegate*<in Instruction, Layout*, int, void> LoopOf(Op op) => op switch
    {
        Op.Guard => &Loop<LaneOps.Guard>,
        Op.Copy => &Loop<LaneOps.Copy>,
        Op.Negate => &Loop<LaneOps.Negate>,
        Op.Abs => &Loop<LaneOps.Abs>,
        Op.Sign => &Loop<LaneOps.Sign>,
        Op.Floor => &Loop<LaneOps.Floor>,
        Op.Sqrt => &Loop<LaneOps.Sqrt>,
        Op.Exp => &Loop<LaneOps.Exp>,
        Op.Log => &Loop<LaneOps.Log>,
        Op.Sin => &Loop<LaneOps.Sin>,
        Op.Cos => &Loop<LaneOps.Cos>,
        Op.Tan => &Loop<LaneOps.Tan>,
        Op.Tanh => &Loop<LaneOps.Tanh>,
        Op.Expm1 => &Loop<LaneOps.Expm1>,
        Op.Log2 => &Loop<LaneOps.Log2>,
        Op.Log10 => &Loop<LaneOps.Log10>,
        Op.Log1p => &Loop<LaneOps.Log1p>,
        Op.Atan => &Loop<LaneOps.Atan>,
        Op.Erf => &Loop<LaneOps.Erf>,
        Op.NormalCdf => &Loop<LaneOps.NormalCdf>,
        Op.NormalPdf => &Loop<LaneOps.NormalPdf>,
        Op.LogGamma => &Loop<LaneOps.LogGamma>,
        Op.Add => &Loop<LaneOps.Add>,
        Op.Subtract => &Loop<LaneOps.Subtract>,
        Op.Multiply => &Loop<LaneOps.Multiply>,
        Op.Divide => &Loop<LaneOps.Divide>,
        Op.Power => &Loop<LaneOps.Power>,
        Op.Min => &Loop<LaneOps.Min>,
        Op.Max => &Loop<LaneOps.Max>,
        Op.Atan2 => &Loop<LaneOps.Atan2>,
        Op.Mod => &Loop<LaneOps.Mod>,
        Op.AtMost => &Loop<LaneOps.AtMost>,
        Op.AtLeast => &Loop<LaneOps.AtLeast>,
        Op.Less => &Loop<LaneOps.Less>,
        Op.LessOrEqual => &Loop<LaneOps.LessOrEqual>,
        Op.Equal => &Loop<LaneOps.Equal>,
        Op.NotEqual => &Loop<LaneOps.NotEqual>,
        Op.Select => &Loop<LaneOps.Select>,
        Op.MultiplyAdd => &Loop<LaneOps.MultiplyAdd>,
        Op.MultiplySubtract => &Loop<LaneOps.MultiplySubtract>,
        Op.SubtractProduct => &Loop<LaneOps.SubtractProduct>,
        _ => throw new ArgumentOutOfRangeException(nameof(op)),
    };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Loop<T>(in Instruction instruction, Layout* layouts, int count)
        where T : struct, ILaneOp
    {
        var to = Locate(instruction.To, layouts, out var toStride);
        var a = Locate(instruction.A, layouts, out var aStride);
        var b = Locate(instruction.B, layouts, out var bStride);
        var c = Locate(instruction.C, layouts, out var cStride);
        for (; count > 0; count--, to += toStride, a += aStride, b += bStride, c += cStride)
            *to = T.Apply(*a, *b, *c);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Block* Locate(Operand operand, Layout* layouts, out nint stride)
    {
        var layout = layouts + (int)operand.Kind;
        stride = layout->Stride;
        return layout->Start + (operand.Index * layout->Spacing);
    }

    /// <summary>Value k of the chunk's block b is at <c>Start + k * Spacing + b * Stride</c>.</summary>
    private readonly struct Layout(Block* start, int spacing, int stride)
    {
        public readonly Block* Start = start;
        public readonly int Spacing = spacing;
        public readonly int Stride = stride;
    }
}
