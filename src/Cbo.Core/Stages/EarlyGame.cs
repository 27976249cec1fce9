using System.Runtime.InteropServices;
using Cbo.BestReplies;
using Cbo.Lanes;
using Cbo.Model;

namespace Cbo.Stages;

/// <summary>
/// The first stage as a game of its own, in which each evaluation solves the second. Where that has no equilibrium, a player
/// expects the worst of the profiles that the later replies move among. Unlike other games it remembers what it has solved,
/// and so is for one thread.
/// </summary>
internal sealed class EarlyGame : GameModel
{
    // Numbers in the plays that are remembered.
    private const int MostRemembered = 1 << 22;

    // Moves further out than this many search ranges are tried only for unboundedness, and say nothing of the game's nature.
    private const double Ordinary = 1e3;

    private readonly StageLayout _layout;
    private readonly LaterGame _later;
    private readonly double[] _reference;
    private readonly CancellationToken _cancellation;
    private readonly Dictionary<double[], LaterPlay> _plays = new(new SameNumbers());

    /// <param name="reference">The profile near which the game will mostly be evaluated.</param>
    public EarlyGame(StageLayout layout, LaterGame later, double[] reference, CancellationToken cancellation)
        : base(layout.Game.Name, PlayersOf(layout), VariablesOf(layout), ConstraintsOf(layout)) =>
        (_layout, _later, _reference, _cancellation) = (layout, later, reference, cancellation);

    public override int InnerVariables => _reference.Length - Variables.Count;

    /// <summary>What the later games that were solved came to.</summary>
    public StageTally Tally { get; private set; }

    public override EvaluatedProfile At(ReadOnlySpan<double> profile) => new EarlyProfile(this, profile.ToArray());

    public LaterPlay PlayAfter(double[] early)
    {
        if (_plays.TryGetValue(early, out var play))
            return play;
        if ((long)_plays.Count * _reference.Length > MostRemembered)
            _plays.Clear();
        _plays[[.. early]] = play = _later.After(early);
        var ordinary = _layout.EarlyVariables.Zip(early, (k, value) => _layout.Domains[k].Within(Ordinary).Clamp(value));
        if (ordinary.SequenceEqual(early))
            Tally += StageTally.Of(play);
        return play;
    }

    private static List<Player> PlayersOf(StageLayout layout)
    {
        var (players, offset) = (new List<Player>(), 0);
        foreach (var player in layout.EarlyPlayers)
        {
            var dimension = layout.VariablesOf(player, stage: 1).Count();
            players.Add(layout.Game.Players[player] with { Offset = offset, Dimension = dimension });
            offset += dimension;
        }

        return players;
    }

    private static Variable[] VariablesOf(StageLayout layout) =>
        Array.ConvertAll(layout.EarlyVariables, k => layout.Game.Variables[k]);

    private static Constraint[] ConstraintsOf(StageLayout layout) =>
    [
        .. layout.EarlyConstraints.Select(index => layout.Game.Constraints[index]).Select(each =>
            each with { Owner = each.Owner is { } owner ? Array.BinarySearch(layout.EarlyPlayers, owner) : null }),
    ];

    private ConstraintValue ValueOf(double[] early, int constraint) =>
        _layout.Game.At(PlayAfter(early).Profile).ValueOf(_layout.EarlyConstraints[constraint], _cancellation);

    private sealed class EarlyProfile(EarlyGame game, double[] early) : EvaluatedProfile
    {
        public override PlayerProblem ProblemOf(int player) => new EarlyProblem(game, early, player);

        public override ConstraintValue ValueOf(int constraint) => game.ValueOf(early, constraint);
    }

    private sealed class EarlyProblem(EarlyGame game, double[] early, int player) : PlayerProblem
    {
        private readonly int[] _constraints =
            [.. Enumerable.Range(0, game.Constraints.Count).Where(index => (game.Constraints[index].Owner ?? player) == player)];

        private double? _offset;

        public override double CostOffset => _offset ??= CostAt(game._reference).Offset;

        public override ReadOnlySpan<int> Constraints => _constraints;

        public override void Evaluate(ReadOnlySpan<Block> points, Span<Block> costs)
        {
            var profiles = ProfilesOf(points);
            for (var i = 0; i < profiles.Length; i++)
            {
                var play = game.PlayAfter(profiles[i]);
                Points.Flat(costs)[i] = play.Ending == Ending.NoReply ? double.NaN : play.Trail.DefaultIfEmpty(play.Profile)
                    .Select(CostAt).Select(cost => cost.Own + (cost.Offset - CostOffset)).Aggregate(Math.Max);
            }
        }

        public override void EvaluateConstraints(ReadOnlySpan<Block> points, Span<Block> excesses)
        {
            var profiles = ProfilesOf(points);
            for (var i = 0; i < profiles.Length; i++)
            {
                for (var slot = 0; slot < _constraints.Length; slot++)
                    new Points(excesses, _constraints.Length)[i, slot] = game.ValueOf(profiles[i], _constraints[slot]).Excess;
            }
        }

        private (double Own, double Offset) CostAt(double[] whole) =>
            game._layout.CostOf(game._layout.Game.At(whole), whole, game._layout.EarlyPlayers[player], game._cancellation);

        private double[][] ProfilesOf(ReadOnlySpan<Block> points)
        {
            var ((_, offset, dimension, _), blocks) = (game.Players[player], points.ToArray());
            var profiles = new double[points.Length / dimension * Points.PerBlock][];
            for (var i = 0; i < profiles.Length; i++)
                new Points(blocks, dimension).Read(i, (profiles[i] = [.. early]).AsSpan(offset, dimension));
            return profiles;
        }
    }

    private sealed class SameNumbers : IEqualityComparer<double[]>
    {
        public bool Equals(double[]? x, double[]? y) =>
            MemoryMarshal.AsBytes(x.AsSpan()).SequenceEqual(MemoryMarshal.AsBytes(y.AsSpan()));

        public int GetHashCode(double[] obj)
        {
            var hash = new HashCode();
            hash.AddBytes(MemoryMarshal.AsBytes(obj.AsSpan()));
            return hash.ToHashCode();
        }
    }
}
