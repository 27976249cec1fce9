using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Cbo.Formulas.Derivatives;
using Cbo.Formulas.Graphs;
using Cbo.Formulas.Programs;
using Cbo.Model;

namespace Cbo.Kkt;

/// <summary>Each player's conditions. Players whose formulas differ only in their numbers share them. Immutable.</summary>
internal sealed class GameConditions
{
    // A game's parts, with some variables held, share its tape. Thousands are solved, and none needs differentiating anew.
    private static readonly ConditionalWeakTable<Tape, ConcurrentDictionary<Shape, PlayerConditions>> Shapes = [];

    private readonly PlayerConditions[] _players;

    private GameConditions(GameModel game, IGameStructure structure, Domain[] domains)
    {
        (Model, Structure, Domains, _players) = (game, structure, domains, new PlayerConditions[game.Players.Count]);
        SharedConstraints = game.Constraints.TakeWhile(constraint => constraint.Owner is null).Count();
    }

    public GameModel Model { get; }

    public IGameStructure Structure { get; }

    public Domain[] Domains { get; }

    public int SharedConstraints { get; }

    public PlayerConditions this[int player] => _players[player];

    /// <summary>Null if any objective is the user's own code, or if a player is too large and dense.</summary>
    public static GameConditions? Of(GameModel game, Domain[] domains)
    {
        if (game is not IGameStructure structure)
            return null;
        var conditions = new GameConditions(game, structure, domains);
        return conditions.TryDifferentiate() ? conditions : null;
    }

    private static bool HasKink(LaneCode? code)
    {
        foreach (var instruction in code is null ? [] : code.Instructions)
        {
            if (instruction.Op.IsKink())
                return true;
        }

        return false;
    }

    private bool TryDifferentiate()
    {
        var known = Shapes.GetOrCreateValue(Structure.Tape);
        var (inputs, isEquality, last) = (new List<InputKind>(), new List<bool>(), default(Shape));
        for (var player = 0; player < _players.Length; player++)
        {
            var programs = Structure.ProgramsOf(player);
            var sharedRows = Describe(programs, inputs, isEquality);
            if (last is not null && last.Is(programs.Cost, programs.Excesses, sharedRows, inputs, isEquality))
            {
                _players[player] = _players[player - 1];
                continue;
            }

            last = new Shape(programs.Cost, programs.Excesses, sharedRows, [.. inputs], [.. isEquality]);
            if (!known.TryGetValue(last, out var conditions))
            {
                var expression = Expression.Of(programs.Cost, programs.Excesses, last.Inputs, programs.CostInputs.Length);
                if ((conditions = PlayerConditions.For(expression, sharedRows, last.IsEquality)) is null)
                    return false;
            }

            _players[player] = known[last] = conditions;
        }

        return true;
    }

    /// <summary>Lists the kinds of a player's inputs and constraints, and gives the number of its shared ones.</summary>
    private int Describe(in PlayerPrograms programs, List<InputKind> inputs, List<bool> isEquality)
    {
        inputs.Clear();
        isEquality.Clear();

        // Signs only tell which kinks are convex, and would otherwise set like players apart.
        var hasKink = HasKink(programs.Cost) || HasKink(programs.Excesses);
        for (var input = 0; input < programs.InputCount; input++)
        {
            inputs.Add(!Structure.Tape.IsConstant(programs.InputAt(input), out var value) ? InputKind.Variable
                : hasKink && value > 0 ? InputKind.Positive
                : hasKink && value < 0 ? InputKind.Negative
                : InputKind.Constant);
        }

        var sharedRows = 0;
        foreach (var constraint in programs.Constraints)
        {
            isEquality.Add(Model.Constraints[constraint].IsEquality);
            sharedRows += constraint < SharedConstraints ? 1 : 0;
        }

        return sharedRows;
    }

    private sealed record Shape(LaneCode Cost, LaneCode? Excesses, int SharedRows, InputKind[] Inputs, bool[] IsEquality)
    {
        public bool Is(LaneCode cost, LaneCode? excesses, int sharedRows, List<InputKind> inputs, List<bool> isEquality) =>
            Is(cost, excesses, sharedRows, CollectionsMarshal.AsSpan(inputs), CollectionsMarshal.AsSpan(isEquality));

        public bool Equals(Shape? other) =>
            other is not null && Is(other.Cost, other.Excesses, other.SharedRows, other.Inputs, other.IsEquality);

        public override int GetHashCode()
        {
            var hash = new HashCode();
            hash.Add(Cost);
            hash.Add(Excesses);
            hash.AddBytes(MemoryMarshal.AsBytes(Inputs.AsSpan()));
            return hash.ToHashCode();
        }

        private bool Is(
            LaneCode cost, LaneCode? excesses, int sharedRows, ReadOnlySpan<InputKind> inputs, ReadOnlySpan<bool> isEquality) =>
            Equals(Cost, cost) && Equals(Excesses, excesses) && SharedRows == sharedRows
            && MemoryMarshal.AsBytes(inputs).SequenceEqual(MemoryMarshal.AsBytes(Inputs.AsSpan()))
            && isEquality.SequenceEqual(IsEquality);
    }
}
