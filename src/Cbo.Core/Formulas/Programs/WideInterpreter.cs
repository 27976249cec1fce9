using System.Runtime.CompilerServices;
using Cbo.Formulas.Graphs;

namespace Cbo.Formulas.Programs;

/// <summary>Runs a program with wide exponents, a point at a time, for the few points at which doubles fail.</summary>
internal sealed class WideInterpreter
{
    private readonly LaneCode _code;

    // One array for each OperandKind.
    private readonly Wide[][] _values;

    /// <param name="wide">The tape's values with wide exponents, if any needs one.</param>
    public WideInterpreter(LaneProgram program, double[] values, Wide[]? wide)
    {
        _code = program.Code;
        Wide[] inputs = [.. program.Inputs.Select(position => wide?[position] ?? values[position])];
        _values = [new Wide[_code.Dimension], inputs, new Wide[_code.Registers], new Wide[_code.Outputs]];
    }

    /// <summary>The outputs at one lane of a block of points. They last until the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<Wide> Run(ReadOnlySpan<Block> block, int lane)
    {
        for (var k = 0; k < _code.Dimension; k++)
            _values[(int)OperandKind.Point][k] = block[k][lane];
        foreach (var (op, to, a, b, c) in _code.Instructions)
            At(to) = Wide.Apply(op, At(a), At(b), At(c));
        return _values[(int)OperandKind.Output];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Wide At(Operand operand) => ref _values[(int)operand.Kind][operand.Index];
}
