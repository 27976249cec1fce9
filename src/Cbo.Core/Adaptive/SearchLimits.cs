using Cbo.Model;
using Cbo.Solving;

namespace Cbo.Adaptive;

/// <summary>What a run has used, in units that are the same on every machine.</summary>
/// <param name="ReplyAttempts">The attempts that searched on replies. The others cost next to nothing.</param>
/// <param name="Work">See <see cref="Search.Subproblem.Work"/>.</param>
internal record struct Usage(int Attempts, int ReplyAttempts, long Rounds, long Evaluations, long Work)
{
    public void Add(long evaluations, long work) => (Evaluations, Work) = (Evaluations + evaluations, Work + work);

    public void AddRound(long evaluations, long work)
    {
        Rounds++;
        Add(evaluations, work);
    }
}

/// <summary>How long the method looks for one equilibrium, or for one more, before it gives up.</summary>
internal static class SearchLimits
{
    public const long Rounds = 5000;

    // Six times through the cycle of searches on replies.
    private const int Attempts = 64;

    // An attempt that has begun may yet need a round to start, one to search and one to check.
    private const int RoundsInReserve = 3;

    /// <param name="since">The usage when the last equilibrium was found.</param>
    public static StopReason? Reached(GameModel game, Usage used, Usage since) =>
        used.ReplyAttempts - since.ReplyAttempts >= Attempts ? StopReason.AttemptLimit
        : used.Work - since.Work >= Work(game.Variables.Count) ? StopReason.WorkLimit
        : used.Rounds - since.Rounds >= Rounds - RoundsInReserve ? StopReason.RoundLimit
        : null;

    /// <summary>Seconds for the smallest games, and enough for a few whole attempts at the largest.</summary>
    private static long Work(long variables) =>
        100_000_000 + (1_000_000 * Math.Min(variables * variables, 2500)) + (100_000 * variables);
}
