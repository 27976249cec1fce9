using System.Runtime.CompilerServices;
using Cbo.Formulas.Graphs;
using Cbo.Formulas.Programs;
using Cbo.Model;
using Cbo.Numerics;
using Cbo.Solving;

namespace Cbo.GameFiles;

internal sealed record GamePlan(Tape Tape, PlayerPlans Players);

/// <summary>The outputs have a tape of their own, so that no search pays for them.</summary>
/// <param name="Positions">Where among the tape's values each output is.</param>
internal sealed record OutputPlan(Tape Tape, IReadOnlyList<LazyText> Names, int[] Positions);

/// <summary>A game of formulas. A profile costs one pass over the tape; a player's problem only points into it.</summary>
internal sealed partial class FormulaGame(
    string name, PlayerList players, VariableList variables, ConstraintList constraints, GamePlan plan, OutputPlan? outputs)
    : GameModel(name, players, variables, constraints)
{
    private const int MostCompiledAhead = 8;

    public GamePlan Plan { get; } = plan;

    public override void Expect(double evaluations)
    {
        foreach (var player in Plan.Players.Take(MostCompiledAhead))
            player.Cost.Code.Expect(evaluations);
    }

    public override EvaluatedProfile At(ReadOnlySpan<double> profile) => new FormulaProfile(Plan, Plan.Tape.Evaluate(profile));

    public override IReadOnlyList<Output> OutputsAt(ReadOnlySpan<double> profile)
    {
        if (outputs is null)
            return [];
        var values = outputs.Tape.Evaluate(profile);
        return [.. outputs.Positions.Select((position, k) => new Output(outputs.Names[k].ToString(), values[position]))];
    }

    private sealed class FormulaProfile(GamePlan plan, double[] values) : EvaluatedProfile
    {
        public double[] Values => values;

        public override PlayerProblem ProblemOf(int player) =>
            new FormulaProblem(plan.Players[player], values, values[plan.Players.OffsetOf(player)]);

        public override ConstraintValue ValueOf(int constraint)
        {
            var (excess, right) = plan.Players.SidesOf(constraint);
            return new ConstraintValue(values[excess], values[right]);
        }
    }

    private sealed class FormulaProblem(PlayerPlan plan, double[] values, double offset) : PlayerProblem
    {
        public override double CostOffset => double.IsFinite(offset) ? offset : 0;

        public override ReadOnlySpan<int> Constraints => plan.Constraints;

        public override bool HasSmoothCost() => LaneStructure.IsSmooth(plan.Cost, values);

        public override Coefficient[]?[] LinearConstraints() =>
            plan.Excesses is { } excesses ? LaneStructure.LinearOutputs(excesses, values) : [];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Evaluate(ReadOnlySpan<Block> points, Span<Block> costs)
        {
            var (code, inputs) = plan.Cost;
            if (double.IsFinite(offset))
                code.Run(values, inputs, points, costs);
            else
                costs[..(points.Length / code.Dimension)].Fill(Vector512.Create(double.NaN));
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void EvaluateConstraints(ReadOnlySpan<Block> points, Span<Block> excesses)
        {
            if (plan.Excesses is var (code, inputs))
                code.Run(values, inputs, points, excesses);
        }
    }
}
