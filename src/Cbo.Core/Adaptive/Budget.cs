using Cbo.Model;

namespace Cbo.Adaptive;

/// <summary>What a run has used, in units that are the same on every machine.</summary>
/// <param name="Work">See <see cref="Search.Landscape.Work"/>.</param>
internal record struct Spending(int Attempts, long Rounds, long Evaluations, long Work)
{
    public void Add(long evaluations, long work) => (Evaluations, Work) = (Evaluations + evaluations, Work + work);
}

/// <summary>How long the method looks for one equilibrium, or for one more, before it gives up.</summary>
internal static class Budget
{
    public const long Rounds = 5000;

    private const int Attempts = 64;

    /// <param name="since">The spending when the last equilibrium was found.</param>
    public static bool IsSpent(GameModel game, Spending done, Spending since) =>
        done.Attempts - since.Attempts >= Attempts
        || done.Work - since.Work >= Work(game.Variables.Count)

        // Room for the survey, reply and check that may yet follow.
        || done.Rounds - since.Rounds >= Rounds - 3;

    /// <summary>Seconds for the smallest games, and enough for a few whole attempts at the largest.</summary>
    private static long Work(long variables) =>
        100_000_000 + (1_000_000 * Math.Min(variables * variables, 2500)) + (100_000 * variables);
}
