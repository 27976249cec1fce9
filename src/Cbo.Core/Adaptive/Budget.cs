using Cbo.Games;

namespace Cbo.Adaptive;

/// <summary>Work done, in units that are the same on every machine.</summary>
internal record struct Work(int Attempts, long Rounds, long Evaluations);

/// <summary>How long the method looks for one equilibrium, or for one more, before it gives up.</summary>
internal static class Budget
{
    public const int Attempts = 64;
    public const long Rounds = 5000;

    public static long Evaluations(Game game) => 60_000_000 + (2_000_000L * Math.Min(game.Variables.Count, 500)) + (20_000L * game.Variables.Count);

    /// <param name="since">The work done when the last equilibrium was found.</param>
    public static bool IsSpent(Game game, Work done, Work since) =>
        done.Attempts - since.Attempts >= Attempts

        // Less one for the check that follows.
        || done.Rounds - since.Rounds >= Rounds - 2
        || done.Evaluations - since.Evaluations >= Evaluations(game);
}
