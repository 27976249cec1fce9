using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Cbo.Formulas.Programs;

/// <summary>
/// The instructions of a program, shared by all players and games of the same shape. They are interpreted at first, and
/// become machine code once they have proved hot. Both give the same bits, so it does not matter when that happens.
/// </summary>
internal sealed class LaneCode : IEquatable<LaneCode>
{
    private const int LongestCompiled = 1000;
    private const int MostShapesKept = 1000;

    // In instructions times blocks: about two milliseconds of interpreting, which small solves never reach.
    private const long WorkBeforeCompiling = 2_000_000;
    private const int BlocksPerDispatch = 4;

    private static readonly ConcurrentDictionary<LaneCode, LaneCode> Shapes = [];

    [ThreadStatic]
    private static Workspace? ThreadWorkspace;

    private readonly Instruction[] _instructions;
    private readonly int _chunk;
    private readonly Lazy<LaneCode?> _guarded;
    private readonly Lazy<LaneCode?> _switches;
    private Kernel? _kernel;
    private long _work;
    private int _isCompiling;

    public LaneCode(Instruction[] instructions, int dimension)
    {
        (_instructions, Dimension) = (instructions, dimension);
        foreach (var instruction in instructions)
        {
            if (instruction.To.Kind == OperandKind.Output)
                Outputs++;
            else
                Registers = Math.Max(Registers, instruction.To.Index + 1);
        }

        _chunk = Interpreter.ChunkFor(Registers + dimension);
        (_guarded, _switches) = (new(() => RangeGuards.AddTo(this)), new(() => Programs.Switches.Of(this)));
    }

    public ReadOnlySpan<Instruction> Instructions => _instructions;

    public int Dimension { get; }

    public int Outputs { get; }

    public int Registers { get; }

    /// <summary>The code with <see cref="RangeGuards"/>, or null if it is in no danger of overflow or underflow.</summary>
    public LaneCode? Guarded => _guarded.Value;

    /// <inheritdoc cref="Programs.Switches.Of"/>
    public LaneCode? Switches => _switches.Value;

    public bool IsCompiled => _kernel is not null;

    private static bool PrefersHalves => Vector256.IsHardwareAccelerated && !Vector512.IsHardwareAccelerated;

    private bool MayCompile =>
        _isCompiling == 0 && _instructions.Length <= LongestCompiled && RuntimeFeature.IsDynamicCodeCompiled;

    /// <summary>The process's one copy of this shape, so that a sweep's many games compile it once.</summary>
    public static LaneCode Shared(Instruction[] instructions, int dimension)
    {
        var code = new LaneCode(instructions, dimension);
        if (instructions.Length > LongestCompiled)
            return code;
        if (Shapes.TryGetValue(code, out var known))
            return known;
        if (Shapes.Count >= MostShapesKept)
            Shapes.Clear();
        return Shapes.GetOrAdd(code, code);
    }

    public static int HashOf(ReadOnlySpan<Instruction> instructions, int dimension)
    {
        var hash = new HashCode();
        hash.Add(dimension);
        hash.AddBytes(MemoryMarshal.AsBytes(instructions));
        return hash.ToHashCode();
    }

    /// <summary>Writes output k of block b to <c>outputs[b * Outputs + k]</c>. Input k is <c>values[inputs[k]]</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Run(double[] values, ArraySegment<int> inputs, ReadOnlySpan<Block> points, Span<Block> outputs)
    {
        var blocks = (int)((uint)points.Length / (uint)Dimension);
        ArgumentOutOfRangeException.ThrowIfLessThan(outputs.Length, blocks * Outputs);
        var workspace = ThreadWorkspace ??= new Workspace();
        fixed (Block* scratch = workspace.Load(values, inputs, Registers * _chunk), from = points, to = outputs)
        {
            if (_kernel is { } kernel)
            {
                kernel(from, scratch, to, blocks);
            }
            else
            {
                CountWork(blocks);
                Interpreter.Run(this, new Frame(from, scratch, scratch + inputs.Count, to), blocks, _chunk);
            }
        }
    }

    /// <summary>Compiles now what is sure to prove hot, which spares compiling the interpreter's loops as well.</summary>
    public void Expect(double points)
    {
        var work = points / Block.Count * _instructions.Length;
        if (MayCompile && work > WorkBeforeCompiling && Interlocked.Exchange(ref _isCompiling, 1) == 0)
            Compile(PrefersHalves);
    }

    public void Compile(bool prefersHalves) => Volatile.Write(ref _kernel, KernelEmitter.Emit(this, prefersHalves));

    public bool Is(ReadOnlySpan<Instruction> instructions, int dimension) =>
        dimension == Dimension && MemoryMarshal.AsBytes(instructions).SequenceEqual(MemoryMarshal.AsBytes(Instructions));

    public bool Equals(LaneCode? other) => other?.Is(Instructions, Dimension) == true;

    public override bool Equals(object? obj) => Equals(obj as LaneCode);

    public override int GetHashCode() => HashOf(Instructions, Dimension);

    private void CountWork(int blocks)
    {
        if (!MayCompile)
            return;

        // Threads may lose each other's counts, which only delays the switch. Solving goes on while the code compiles,
        // on a thread of its own, because the pool's may all be busy solving.
        _work += (long)(blocks + BlocksPerDispatch) * _instructions.Length;
        if (_work > WorkBeforeCompiling && Interlocked.Exchange(ref _isCompiling, 1) == 0)
            new Thread(() => Compile(PrefersHalves)) { IsBackground = true, Name = "Formula compiler" }.Start();
    }
}
