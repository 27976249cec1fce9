using Cbo.Lanes;
using Cbo.Model;
using Cbo.Search;

namespace Cbo.Stages;

/// <summary>
/// Which of a game's variables, players and constraints belong to the first stage. A constraint belongs to the second if
/// somebody whom it binds can affect it then. Any other restricts the first stage, with the later play as it will be. Immutable.
/// </summary>
internal sealed class StageLayout
{
    // Profiles at which a constraint is tried for whether it depends on a later move.
    private const int Probes = 4;

    private const int FewVariables = 16;

    private readonly bool[] _isLater;

    public StageLayout(GameModel game)
    {
        (Game, Domains) = (game, Domain.AllOf(game));
        EarlyVariables = [.. Enumerable.Range(0, Domains.Length).Where(k => game.Variables[k].Stage == 1)];
        EarlyPlayers = [.. Enumerable.Range(0, game.Players.Count).Where(player => VariablesOf(player, stage: 1).Any())];
        LaterPlayers = [.. Enumerable.Range(0, game.Players.Count).Where(player => VariablesOf(player, stage: 2).Any())];
        _isLater = new bool[game.Constraints.Count];
        for (var probe = 0; probe < Probes && _isLater.Length > 0; probe++)
            FindLaterConstraints(new RandomSequence(new NoiseKey((ulong)probe)));
        EarlyConstraints = [.. Enumerable.Range(0, _isLater.Length).Where(index => !_isLater[index]
            && (game.Constraints[index].Owner is not { } owner || Array.BinarySearch(EarlyPlayers, owner) >= 0))];
    }

    public GameModel Game { get; }

    public Domain[] Domains { get; }

    /// <summary>Like the other lists, these are indexes into the game's, in ascending order.</summary>
    public int[] EarlyVariables { get; }

    public int[] EarlyPlayers { get; }

    public int[] LaterPlayers { get; }

    public int[] EarlyConstraints { get; }

    /// <summary>Whether the second stage has few variables. A larger one gets lighter searches.</summary>
    public bool IsSmall => Domains.Length - EarlyVariables.Length <= FewVariables;

    public bool IsEarlyConstraint(int index) => Array.BinarySearch(EarlyConstraints, index) >= 0;

    public IEnumerable<int> VariablesOf(int player, int stage) =>
        Enumerable.Range(Game.Players[player].Offset, Game.Players[player].Dimension)
            .Where(k => Game.Variables[k].Stage == stage);

    public double[] EarlyPartOf(double[] profile) => Array.ConvertAll(EarlyVariables, k => profile[k]);

    /// <summary>The profile with another first stage.</summary>
    public double[] With(double[] profile, double[] early)
    {
        var changed = profile.ToArray();
        for (var k = 0; k < early.Length; k++)
            changed[EarlyVariables[k]] = early[k];
        return changed;
    }

    /// <summary>The game that is left once the profile's first stage has been played.</summary>
    public HeldGame LaterGameAfter(double[] profile) => HeldGame.Of(Game, profile, variable => variable.Stage == 1);

    /// <summary>A profile from anywhere in the search ranges.</summary>
    public double[] Draw(RandomSequence random) =>
        Array.ConvertAll(Domains, domain => domain.Clamp(domain.From + (random.Uniform() * domain.Width)));

    /// <summary>A player's cost at a profile, in two parts so that a large constant need not round the rest away.</summary>
    public (double Own, double Offset) CostOf(
        EvaluatedProfile evaluated, double[] profile, int player, CancellationToken cancellation)
    {
        var problem = evaluated.ProblemOf(player, cancellation);
        Span<Block> costs = [Block.Zero];
        problem.Evaluate(Points.Repeat(profile.AsSpan(Game.Players[player].Offset, Game.Players[player].Dimension)), costs);
        return (costs[0][0], problem.CostOffset);
    }

    /// <summary>The sum of the early movers' costs, by which ties are broken.</summary>
    public double EarlyCostOf(double[] profile, CancellationToken cancellation)
    {
        var evaluated = Game.At(profile);
        return EarlyPlayers.Select(player => CostOf(evaluated, profile, player, cancellation))
            .Sum(cost => cost.Own + cost.Offset);
    }

    /// <summary>
    /// Only values can tell for the user's own code. A dependence that they miss does no harm at the answer, whose later game is
    /// checked under all its constraints.
    /// </summary>
    private void FindLaterConstraints(RandomSequence random)
    {
        var profile = Draw(random);
        var evaluated = Game.At(profile);
        foreach (var player in LaterPlayers)
        {
            var (problem, (_, offset, dimension, _)) = (evaluated.ProblemOf(player), Game.Players[player]);
            if (problem.Constraints.IsEmpty)
                continue;
            var (block, excesses) = (Points.Repeat(profile.AsSpan(offset, dimension)), new Block[problem.Constraints.Length]);
            foreach (var k in VariablesOf(player, stage: 2))
            {
                var values = Points.Flat(block.AsSpan(k - offset, 1));
                for (var lane = 1; lane < values.Length; lane++)
                    MultistartSampler.Draw([Domains[k]], [profile[k]], lane, random, values.Slice(lane, 1));
                block[k - offset] = Domains[k].Clamp(block[k - offset]);
            }

            problem.EvaluateConstraints(block, excesses);
            for (var slot = 0; slot < excesses.Length; slot++)
                _isLater[problem.Constraints[slot]] |= !excesses[slot].Equals(Vector512.Create(excesses[slot][0]));
        }
    }
}
