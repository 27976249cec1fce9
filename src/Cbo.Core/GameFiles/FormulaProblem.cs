using System.Runtime.CompilerServices;
using Cbo.Formulas.Graphs;
using Cbo.Formulas.Programs;
using Cbo.Lanes;
using Cbo.Model;
using Cbo.Numerics;

namespace Cbo.GameFiles;

/// <summary>A player's programs at one profile. Points at which doubles fail are worked out again with wide exponents.</summary>
/// <param name="wide">The tape's values with wide exponents, if any needs one.</param>
internal sealed class FormulaProblem(PlayerPlan plan, double[] values, Wide[]? wide, double offset) : PlayerProblem
{
    private static readonly double LogOfTiny = VectorMath.Log(Tiny);

    private readonly bool _hasWideInputs =
        wide is not null && (HasWideInput(plan.Cost, wide) || (plan.Excesses is { } excesses && HasWideInput(excesses, wide)));

    private WideInterpreter? _wideCost;
    private WideInterpreter? _wideExcesses;
    private bool _magnifies;

    public override double CostOffset => double.IsFinite(offset) ? offset : 0;

    public override ReadOnlySpan<int> Constraints => plan.Constraints;

    public override bool HasWideInputs => _hasWideInputs;

    public override bool HasUnlistedSwitches =>
        Switches.HasSteps(plan.Cost.Code) || (plan.Excesses is { } excesses && Switches.HasSteps(excesses.Code));

    public override int SwitchCount => (plan.Cost.Code.Switches?.Outputs ?? 0) + (plan.Excesses?.Code.Switches?.Outputs ?? 0);

    public override bool HasSmoothCost() => LaneStructure.IsSmooth(plan.Cost, values);

    public override Coefficient[]?[] LinearConstraints() =>
        plan.Excesses is { } excesses ? LaneStructure.LinearOutputs(excesses, values) : [];

    public override CostRange RangeAt(ReadOnlySpan<double> point)
    {
        if (!_hasWideInputs && plan.Cost.Code.Guarded is null)
            return CostRange.Ordinary;
        var cost = (_wideCost ??= new(plan.Cost, values, wide)).Run(Points.Repeat(point), 0)[0];
        return cost.Exponent > 0 ? CostRange.Overflows : IsTiny(cost) ? CostRange.Underflows : CostRange.Ordinary;
    }

    public override bool MagnifyIfUnderflowing(ReadOnlySpan<double> point) =>
        _magnifies = RangeAt(point) == CostRange.Underflows;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Evaluate(ReadOnlySpan<Block> points, Span<Block> costs)
    {
        if (double.IsFinite(offset))
            Run(plan.Cost, ref _wideCost, points, costs, _magnifies);
        else
            costs[..(points.Length / plan.Cost.Code.Dimension)].Fill(Vector512.Create(double.NaN));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void EvaluateConstraints(ReadOnlySpan<Block> points, Span<Block> excesses)
    {
        if (plan.Excesses is { } program)
            Run(program, ref _wideExcesses, points, excesses, magnifies: false);
    }

    public override void EvaluateSwitches(ReadOnlySpan<Block> block, Span<Block> switches)
    {
        var ofCost = plan.Cost.Code.Switches;
        ofCost?.Run(values, plan.Cost.Inputs, block, switches);
        if (plan.Excesses is var (code, inputs))
            code.Switches?.Run(values, inputs, block, switches[(ofCost?.Outputs ?? 0)..]);
    }

    private static bool HasWideInput(LaneProgram program, Wide[] wide) => program.Inputs.Any(position => !wide[position].IsPlain);

    private static bool IsTiny(Wide number) => number.Mantissa != 0 && Math.Abs(number.Value) < Tiny;

    /// <summary>Keeps the order of tiny numbers, and keeps them tiny, but within the range of doubles.</summary>
    private static double Magnified(Wide number) => Math.CopySign(Tiny / (1 + LogOfTiny - number.LogSize), number.Mantissa);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Run(
        LaneProgram program, ref WideInterpreter? interpreter, ReadOnlySpan<Block> points, Span<Block> outputs, bool magnifies)
    {
        var (code, guarded) = (program.Code, program.Code.Guarded);
        (guarded ?? code).Run(values, program.Inputs, points, outputs);
        if (guarded is null && !_hasWideInputs)
            return;

        var least = Vector512.Create(_hasWideInputs ? double.PositiveInfinity : magnifies ? Tiny : 0);
        for (int first = 0, at = 0; first < points.Length; first += code.Dimension, at += code.Outputs)
        {
            var sound = Block.AllBitsSet;
            foreach (var output in outputs.Slice(at, code.Outputs))
            {
                var size = Vector512.Abs(output);
                sound &= Vector512.GreaterThanOrEqual(size, least) & Vector512.LessThan(size, Vector512.Create(double.MaxValue));
            }

            if (sound.ExtractMostSignificantBits() is var lanes and not byte.MaxValue)
            {
                interpreter ??= new(program, values, wide);
                Redo(interpreter, points.Slice(first, code.Dimension), outputs.Slice(at, code.Outputs), ~lanes, magnifies);
            }
        }
    }

    private static void Redo(
        WideInterpreter interpreter, ReadOnlySpan<Block> block, Span<Block> outputs, ulong lanes, bool magnifies)
    {
        for (var lane = 0; lane < Points.PerBlock; lane++)
        {
            var results = (lanes & (1UL << lane)) == 0 ? [] : interpreter.Run(block, lane);
            for (var k = 0; k < results.Length; k++)
            {
                var result = magnifies && IsTiny(results[k]) ? Magnified(results[k]) : results[k].Value;
                outputs[k] = outputs[k].WithElement(lane, result);
            }
        }
    }
}
