using System.Collections.Concurrent;
using Cbo.Formulas;
using Cbo.Formulas.Graphs;
using Cbo.Formulas.Programs;

namespace Cbo.Model;

/// <summary>
/// A game in which some variables are held at a profile's values, by equal bounds. That leaves the continuous part of a game
/// with discrete variables, or the later stage of a game with two. A player with nothing left to choose is idle: it keeps its
/// place, but has no objective and meets no constraints.
/// </summary>
internal class HeldGame : GameModel
{
    private readonly GameModel _game;
    private readonly bool[] _isIdle;

    private HeldGame(GameModel game, Variable[] variables, bool[] isIdle)
        : base(game.Name, game.Players, variables, game.Constraints) => (_game, _isIdle) = (game, isIdle);

    public override int InnerVariables => _game.InnerVariables;

    public override bool IsCostly => _game.IsCostly;

    public static HeldGame Of(GameModel game, double[] profile, Func<Variable, bool> isHeld)
    {
        var (variables, isIdle) = (new Variable[profile.Length], new bool[game.Players.Count]);
        for (var player = 0; player < isIdle.Length; player++)
        {
            var (_, offset, dimension, _) = game.Players[player];
            isIdle[player] = true;
            for (var k = offset; k < offset + dimension; k++)
            {
                var variable = game.Variables[k];
                isIdle[player] &= isHeld(variable);
                variables[k] = isHeld(variable)
                    ? new Variable(variable.LazyName, profile[k], profile[k])
                    : variable with { Stage = 1 };
            }
        }

        return game is IGameStructure structure
            ? new OfFormulas(game, structure, variables, isIdle)
            : new HeldGame(game, variables, isIdle);
    }

    /// <summary>The game that the continuous variables play while the discrete ones stay as in the profile.</summary>
    public static HeldGame ContinuousPart(GameModel game, double[] profile) =>
        Of(game, profile, variable => variable.Set is not null);

    public bool IsIdle(int player) => _isIdle[player];

    public override EvaluatedProfile At(ReadOnlySpan<double> profile) => new HeldProfile(_game.At(profile), _isIdle);

    private sealed class OfFormulas(GameModel game, IGameStructure structure, Variable[] variables, bool[] isIdle)
        : HeldGame(game, variables, isIdle), IGameStructure
    {
        private static readonly Operand First = new(OperandKind.Point, 0);

        // A program can't be empty, and a cost that is a held variable is as good as none.
        private static readonly Instruction[] IdleCost = [new(Op.Copy, new(OperandKind.Output, 0), First, First, First)];

        private static readonly ConcurrentDictionary<int, LaneCode> IdleCodes = [];

        public Tape Tape => structure.Tape;

        public PlayerPrograms ProgramsOf(int player) => !IsIdle(player) ? structure.ProgramsOf(player) : new PlayerPrograms
        {
            Cost = IdleCodes.GetOrAdd(Players[player].Dimension, dimension => new LaneCode(IdleCost, dimension)),
            CostInputs = [],
            Excesses = null,
            ExcessInputs = [],
            Constraints = [],
        };

        public double[] TapeValuesOf(EvaluatedProfile profile) => structure.TapeValuesOf(((HeldProfile)profile).Whole);
    }

    private sealed class HeldProfile(EvaluatedProfile whole, bool[] isIdle) : EvaluatedProfile
    {
        public EvaluatedProfile Whole => whole;

        public override PlayerProblem ProblemOf(int player) => isIdle[player] ? new IdleProblem() : whole.ProblemOf(player);

        public override ConstraintValue ValueOf(int constraint) => whole.ValueOf(constraint);
    }

    private sealed class IdleProblem : PlayerProblem
    {
        public override double CostOffset => 0;

        public override ReadOnlySpan<int> Constraints => [];

        public override bool HasUnlistedSwitches => false;

        public override void Evaluate(ReadOnlySpan<Block> points, Span<Block> costs) => costs.Clear();

        public override void EvaluateConstraints(ReadOnlySpan<Block> points, Span<Block> excesses)
        {
        }
    }
}
