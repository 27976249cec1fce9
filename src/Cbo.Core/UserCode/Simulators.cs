using Cbo.Games;
using Cbo.Model;

namespace Cbo.UserCode;

/// <summary>Converts between the two views of the user's code: one player's moves, and whole profiles.</summary>
internal static class Simulators
{
    /// <summary>One player's objective. The other players' are dropped, and a noisy one is that of a single sample.</summary>
    public static BatchFunction ObjectiveOf(this Simulator simulator, int player)
    {
        var (column, width) = (Array.BinarySearch(simulator.Players, player), simulator.Players.Length);
        return (batch, values) =>
        {
            var (evaluations, objectives) = (new Evaluation[batch.Count], new double[batch.Count * width]);
            for (var move = 0; move < batch.Count; move++)
                evaluations[move] = new Evaluation(batch.ProfileOf(move));
            simulator.Run(evaluations, objectives, batch.Cancellation);
            for (var move = 0; move < batch.Count; move++)
                values[move] = objectives[(move * width) + column];
        };
    }

    /// <summary>A simulation of one player, who has an objective of its own.</summary>
    public static Simulation AsSimulation(this BatchFunction objective) =>
        new((profile, values) => objective(profile.Batch, values));
}
