using Cbo.Lanes;

namespace Cbo.Model;

/// <summary>
/// Tells whether a game's players can randomize. Each draws its move without seeing the others', so which moves it may make
/// can't depend on theirs.
/// </summary>
internal static class MixedStrategies
{
    private const int ProfilesTried = 8;

    private const string Why = "since a player who randomizes can't know which moves its rivals' draws will leave it";

    /// <summary>Why the game can't be solved in mixed strategies, or null if it can.</summary>
    public static string? ObstacleIn(GameModel game)
    {
        if (game.HasStages)
            return "--mixed can't be used for a game with two stages.";
        if (game is ISimulatedGame simulated && simulated.Simulators.Any(simulator => simulator.IsNoisy))
            return "--mixed can't be used with a noisy simulation.";
        if (game.Constraints.Count == 0)
            return null;
        if (game.Constraints[0] is { Owner: null } shared)
        {
            return $"--mixed can't be used with shared constraints, such as '{shared.Text}', {Why}. "
                + "Give a constraint on one player's variables to that player, and make any other a penalty in the objectives.";
        }

        // The user's code does not show what it reads, so this tries it. The check tries it again with the answer's atoms.
        var (domains, random) = (Domain.AllOf(game), new RandomSequence(new NoiseKey(0)));
        double[][] profiles = [.. Enumerable.Range(0, ProfilesTried).Select(_ =>
            Array.ConvertAll(domains, domain => domain.Clamp(domain.From + (random.Uniform() * domain.Width))))];
        var evaluated = Array.ConvertAll(profiles, profile => game.At(profile));
        return game.Players.Select((player, index) => ObstacleIn(
                game, evaluated.Select(each => each.ProblemOf(index)),
                [.. profiles.Select(each => each.AsSpan(player.Offset, player.Dimension).ToArray())]))
            .FirstOrDefault(obstacle => obstacle is not null);
    }

    /// <summary>Names a constraint whose values at these moves differ between one player's problems, if there is one.</summary>
    public static string? ObstacleIn(GameModel game, IEnumerable<PlayerProblem> problems, IReadOnlyList<double[]> moves)
    {
        var (points, first) = (Points.Of(moves), (Block[]?)null);
        foreach (var problem in problems.TakeWhile(problem => !problem.Constraints.IsEmpty))
        {
            var excesses = new Block[Points.BlocksFor(moves.Count) * problem.Constraints.Length];
            problem.EvaluateConstraints(points, excesses);
            if (excesses.AsSpan().CommonPrefixLength(first ??= excesses) is var same && same < excesses.Length)
            {
                var constraint = game.Constraints[problem.Constraints[same % problem.Constraints.Length]];
                var owner = game.Players[constraint.Owner!.Value].Name;
                return $"--mixed can't be used with {owner}'s constraint '{constraint.Text}', "
                    + $"which is shared in effect: it depends on another player's variables. That is not allowed, {Why}.";
            }
        }

        return null;
    }
}
