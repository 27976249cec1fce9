using System.Runtime.CompilerServices;
using Cbo.Lanes;

namespace Cbo.Formulas.Programs;

/// <summary>One thread's room for a program's inputs and registers.</summary>
internal sealed class Workspace
{
    private BlockBuffer _buffer = new(256);
    private double[]? _values;
    private ArraySegment<int> _inputs;

    /// <summary>Each input spread over a block, then room for the registers. A search reuses them many times.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<Block> Load(double[] values, ArraySegment<int> inputs, int registerBlocks)
    {
        if (values != _values || inputs != _inputs || _buffer.Length < inputs.Count + registerBlocks)
            Reload(values, inputs, registerBlocks);
        return _buffer.Span;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Reload(double[] values, ArraySegment<int> inputs, int registerBlocks)
    {
        if (_buffer.Length < inputs.Count + registerBlocks)
            _buffer = new BlockBuffer(2 * (inputs.Count + registerBlocks));
        var blocks = _buffer.Span;
        for (var i = 0; i < inputs.Count; i++)
            blocks[i] = Vector512.Create(values[inputs[i]]);
        (_values, _inputs) = (values, inputs);
    }
}
