using Cbo.Formulas.Graphs;
using Cbo.Model;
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

    private readonly bool _mayLeaveRange = plan.Tape.HasExponentials || plan.Players.HasGuards;

    public GamePlan Plan { get; } = plan;

    public override void Expect(double evaluations)
    {
        foreach (var player in Plan.Players.Take(MostCompiledAhead))
            (player.Cost.Code.Guarded ?? player.Cost.Code).Expect(evaluations);
    }

    public override EvaluatedProfile At(ReadOnlySpan<double> profile)
    {
        var values = Plan.Tape.Evaluate(profile);
        return new FormulaProfile(Plan, values, _mayLeaveRange ? Plan.Tape.Widen(values) : null);
    }

    public override IReadOnlyList<Output> OutputsAt(ReadOnlySpan<double> profile)
    {
        if (outputs is null)
            return [];
        var values = outputs.Tape.Evaluate(profile);
        outputs.Tape.Widen(values);
        return [.. outputs.Positions.Select((position, k) => new Output(outputs.Names[k].ToString(), values[position]))];
    }

    private sealed class FormulaProfile(GamePlan plan, double[] values, Wide[]? wide) : EvaluatedProfile
    {
        public double[] Values => values;

        public override PlayerProblem ProblemOf(int player) =>
            new FormulaProblem(plan.Players[player], values, wide, values[plan.Players.OffsetOf(player)]);

        public override ConstraintValue ValueOf(int constraint)
        {
            var (excess, right) = plan.Players.SidesOf(constraint);
            return new ConstraintValue(values[excess], values[right]);
        }
    }
}
