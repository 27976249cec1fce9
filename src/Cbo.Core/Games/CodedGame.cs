using Cbo.Lanes;
using Cbo.Model;
using Cbo.Numerics;
using Cbo.UserCode;

namespace Cbo.Games;

internal sealed record CodedConstraint(string Name, BatchFunction Left, Relation Relation, double Right)
{
    public int? Owner { get; init; }

    /// <summary>The left-hand side's terms, if the user stated it as linear.</summary>
    public (double Coefficient, Choice Variable)[]? Terms { get; private init; }

    public static CodedConstraint Linear(
        string name, IEnumerable<(double Coefficient, Choice Variable)> left, Relation relation, double right)
    {
        ArgumentNullException.ThrowIfNull(left);
        var terms = left.ToArray();
        if (terms.Length == 0 || terms.Any(term => term.Variable is null || !double.IsFinite(term.Coefficient)))
            throw new BadInputException($"'{name}' needs at least one term, and each needs a finite coefficient and a variable.");
        return Checked(name, Sum, relation, right) with { Terms = terms };

        double Sum(Profile profile)
        {
            var sum = 0.0;
            foreach (var (coefficient, variable) in terms)
                sum += coefficient * profile[variable];
            return sum;
        }
    }

    public static CodedConstraint Checked(string name, ProfileFunction left, Relation relation, double right)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        return double.IsFinite(right)
            ? new(name, PlayerBuilder.OneByOne(left), relation, right)
            : throw new BadInputException($"The right-hand side of '{name}' must be finite.");
    }

    public Constraint ToConstraint() => new(Name, Owner, Relation == Relation.EqualTo);

    public double ExcessOf(double left) => Relation == Relation.AtLeast ? Right - left : left - Right;

    /// <summary>The excess's coefficients in one player's variables, or null if the constraint is a function.</summary>
    public Coefficient[]? RowOf(Player player) => Terms?
        .GroupBy(term => term.Variable.Index - player.Offset, term => term.Coefficient)
        .Where(same => same.Key >= 0 && same.Key < player.Dimension)
        .Select(same => new Coefficient(same.Key, Relation == Relation.AtLeast ? -same.Sum() : same.Sum()))
        .OrderBy(entry => entry.Coordinate)
        .ToArray();
}

/// <summary>A player's objective is either a function of its own, or one of a simulation's results.</summary>
internal sealed record CodedObjective(BatchFunction? Own, Simulation? Simulation = null);

/// <summary>A game whose objectives and constraints are the user's functions.</summary>
internal sealed class CodedGame : GameModel, ISimulatedGame
{
    private readonly BatchFunction[] _objectives;
    private readonly CodedConstraint[] _constraints;
    private readonly int[][] _constraintsOf;
    private readonly Coefficient[]?[][] _rowsOf;

    public CodedGame(
        string name, List<Player> players, List<Variable> variables, CodedObjective[] objectives, CodedConstraint[] constraints)
        : base(name, players, variables, [.. constraints.Select(constraint => constraint.ToConstraint())])
    {
        (_objectives, _constraints) = (new BatchFunction[players.Count], constraints);
        var simulations = Array.ConvertAll(objectives, objective => objective.Simulation ?? objective.Own!.AsSimulation());
        Simulators = [.. Enumerable.Range(0, players.Count)
            .GroupBy(player => simulations[player])
            .Select(named => new CodedSimulator(this, [.. named], named.Key))];
        foreach (var simulator in Simulators)
        {
            foreach (var player in simulator.Players)
                _objectives[player] = objectives[player].Own ?? simulator.ObjectiveOf(player);
        }

        // Nothing tells which players a function reads, so a shared constraint goes to all unless it is linear.
        var byOwner = Enumerable.Range(0, constraints.Length).ToLookup(index => constraints[index].Owner);
        _constraintsOf = [.. players.Select((player, index) =>
            byOwner[null].Concat(byOwner[index]).Where(c => constraints[c].RowOf(player) is not []).ToArray())];
        _rowsOf = [.. players.Zip(_constraintsOf, (player, own) => Array.ConvertAll(own, c => constraints[c].RowOf(player)))];
    }

    public IReadOnlyList<Simulator> Simulators { get; }

    public override EvaluatedProfile At(ReadOnlySpan<double> profile) => new CodedProfile(this, profile.ToArray());

    private sealed class CodedProfile(CodedGame game, double[] profile) : EvaluatedProfile
    {
        public override PlayerProblem ProblemOf(int player) =>
            new CodedProblem(game, player, new BatchCaller(game, profile, player));

        public override ConstraintValue ValueOf(int constraint)
        {
            var coded = game._constraints[constraint];
            Span<Block> left = [Block.Zero];
            var first = profile.AsSpan(0, game.Players[0].Dimension);
            new BatchCaller(game, profile, player: 0)
                .Call(coded.Left, coded.Name, Points.Repeat(first), left, CancellationToken.None);
            return new ConstraintValue(coded.ExcessOf(left[0][0]), coded.Right);
        }
    }

    private sealed class CodedProblem(CodedGame game, int player, BatchCaller caller) : PlayerProblem
    {
        private Block[] _lefts = [];

        public override double CostOffset => 0;

        public override ReadOnlySpan<int> Constraints => game._constraintsOf[player];

        public override Coefficient[]?[] LinearConstraints() => game._rowsOf[player];

        public override void Evaluate(ReadOnlySpan<Block> points, Span<Block> costs) =>
            caller.CallObjective(game._objectives[player], points, costs, Cancellation);

        public override void EvaluateConstraints(ReadOnlySpan<Block> points, Span<Block> excesses)
        {
            var blocks = points.Length / game.Players[player].Dimension;
            _lefts = _lefts.Length == blocks ? _lefts : new Block[blocks];
            for (var slot = 0; slot < Constraints.Length; slot++)
            {
                var constraint = game._constraints[Constraints[slot]];
                caller.Call(constraint.Left, constraint.Name, points, _lefts, Cancellation);
                foreach (ref var left in Points.Flat(_lefts))
                    left = constraint.ExcessOf(left);
                for (var block = 0; block < blocks; block++)
                    excesses[(block * Constraints.Length) + slot] = _lefts[block];
            }
        }
    }
}
