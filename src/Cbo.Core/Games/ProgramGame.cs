using Cbo.Formulas.Graphs;
using Cbo.GameFiles;
using Cbo.Model;
using Cbo.Numerics;
using Cbo.Solving;
using Cbo.UserCode;

namespace Cbo.Games;

/// <summary>A game file in which some players' objectives are external programs. Its formulas do the rest.</summary>
internal sealed class ProgramGame : GameModel, ISimulatedGame
{
    private readonly GameModel _formulas;

    // Null for a player with a formula.
    private readonly BatchFunction?[] _objectives;

    /// <param name="programs">Each player's program, or null for a formula.</param>
    public ProgramGame(
        GameModel formulas, ProgramEntry?[] programs, IReadOnlyDictionary<string, Datum> parameters, LocalCode code)
        : base(formulas.Name, formulas.Players, formulas.Variables, formulas.Constraints)
    {
        (_formulas, _objectives) = (formulas, new BatchFunction?[programs.Length]);
        Simulators = [.. Enumerable.Range(0, programs.Length)
            .Where(player => programs[player] is not null)
            .GroupBy(player => (programs[player]!.Name, programs[player]!.IsJoint ? -1 : player))
            .Select(players => new ProgramSimulator(this, programs[players.First()]!, [.. players], parameters, code))];
        foreach (var simulator in Simulators)
        {
            foreach (var player in simulator.Players)
                _objectives[player] = simulator.ObjectiveOf(player);
        }
    }

    public IReadOnlyList<Simulator> Simulators { get; }

    public override EvaluatedProfile At(ReadOnlySpan<double> profile) =>
        new ProgramProfile(this, _formulas.At(profile), profile.ToArray());

    public override IReadOnlyList<Output> OutputsAt(ReadOnlySpan<double> profile) => _formulas.OutputsAt(profile);

    private sealed class ProgramProfile(ProgramGame game, EvaluatedProfile formulas, double[] profile) : EvaluatedProfile
    {
        public override PlayerProblem ProblemOf(int player) => game._objectives[player] is { } objective
            ? new ProgramProblem(formulas.ProblemOf(player), new BatchCaller(game, profile, player), objective)
            : formulas.ProblemOf(player);

        public override ConstraintValue ValueOf(int constraint) => formulas.ValueOf(constraint);
    }

    private sealed class ProgramProblem(PlayerProblem formulas, BatchCaller caller, BatchFunction objective) : PlayerProblem
    {
        public override double CostOffset => 0;

        public override ReadOnlySpan<int> Constraints => formulas.Constraints;

        public override Coefficient[]?[] LinearConstraints() => formulas.LinearConstraints();

        public override void Evaluate(ReadOnlySpan<Block> points, Span<Block> costs) =>
            caller.CallObjective(objective, points, costs, Cancellation);

        public override void EvaluateConstraints(ReadOnlySpan<Block> points, Span<Block> excesses) =>
            formulas.EvaluateConstraints(points, excesses);
    }
}
