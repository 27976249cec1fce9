using Cbo.Lanes;
using Cbo.Model;
using Cbo.Solving;
using Cbo.Verification;

namespace Cbo.Adaptive;

/// <summary>Turns what the adaptive method has come to into a solution, and says why if that is no equilibrium.</summary>
internal static class Conclusion
{
    private const string NoCommonPrice = "No player can gain alone here, but no common price for the shared constraints "
        + "supports this profile, so it is not the variational equilibrium.";

    /// <param name="pool">Holds at least one candidate.</param>
    public static Solution From(
        AdaptiveMethod method, SolutionPool pool, Usage used, StopReason stopped, CancellationToken cancellation)
    {
        var best = pool.Best!;

        // Without verification nothing is claimed for an answer, but a search that gave up is still no success.
        var verdict = method.Settings.Verify || best.Verdict == Verdict.NotFound ? best.Verdict : Verdict.Unverified;
        var answers = pool.Equilibria.DefaultIfEmpty(best)
            .Select(each => each.Check.ToAnswer(verdict == Verdict.NotFound ? null : ShadowPrices.Of(method, each)))
            .Select(answer => verdict == Verdict.Unverified ? WithoutChecks(answer) : answer)
            .ToArray();
        return new Solution(verdict, answers[0], used.Rounds, used.Evaluations, Fingerprint.Of(answers))
        {
            Reason = verdict != Verdict.NotFound
                ? null
                : $"{Ending(method, best.Check, used.Attempts, stopped, cancellation)} {best.Check.Reason ?? NoCommonPrice}",
            Search = best.Search,
            Notes = MixedSuggestion.For(method.Game, best.Check, stopped),
            Stopped = stopped,
            Variance = method.Game.SquaredError(best.Point),
            Equilibria = method.Settings.Equilibria is null ? null : answers[..pool.Equilibria.Count],
        };
    }

    /// <summary>For a profile that the time limit left no time to check.</summary>
    public static Solution Unchecked(AdaptiveMethod method, ProfileCheck evaluation, Usage used, SearchKind search)
    {
        var answer = evaluation.ToAnswer();
        return new Solution(Verdict.NotFound, answer, used.Rounds, used.Evaluations, Fingerprint.Of(answer))
        {
            Reason = evaluation.ReasonAtTimeLimit,
            Search = search,
            Stopped = StopReason.TimeLimit,
            Variance = method.Game.SquaredError(evaluation.Profile),
            Equilibria = method.Settings.Equilibria is null ? null : [],
        };
    }

    private static Answer WithoutChecks(Answer answer) =>
        answer with { Players = [.. answer.Players.Select(player => player with { Check = null })] };

    private static string Ending(
        AdaptiveMethod method, ProfileCheck best, int attemptCount, StopReason stopped, CancellationToken cancellation)
    {
        if (stopped == StopReason.TimeLimit)
            return ProfileCheck.OutOfTime;

        var attempts = attemptCount == 1 ? "The one attempt that the limits allowed" : $"{attemptCount} attempts";
        var key = NoisePurpose.Restarts.Key(method.Settings.Seed).With(attemptCount);
        return (best.Violation > 0 ? FeasibilitySearch.Finds(method.Verifier, best.Profile, key, cancellation) : null) switch
        {
            true => $"{attempts} found no equilibrium, although the constraints can all be met.",
            false => $"{attempts} found no equilibrium, and a search for any profile that meets all the constraints found none, "
                + "so the game may be infeasible.",
            null => $"{attempts} found no equilibrium.",
        };
    }
}
