using Cbo.Model;
using Cbo.Solving;
using Cbo.Verification;
using static System.FormattableString;

namespace Cbo.Simulations;

/// <summary>Turns what the surrogate method has come to into a solution. It asks the user's code nothing.</summary>
internal static class SurrogateConclusion
{
    private const string OnlyFormulas = "This game has no code of your own, so its formulas were treated as one simulation. "
        + "Without --evaluations, cbo would solve it exactly.";

    public static Solution From(SurrogateSearch search, long rounds, int evaluations, bool isOutOfTime)
    {
        var (game, best) = (search.Log.Game, search.Best);
        var reason = ReasonOf(search, isOutOfTime);
        var verdict = reason is not null ? Verdict.NotFound
            : game.Settings.Verify || search.IsVerification ? Verdict.Estimated
            : Verdict.Unverified;
        var answer = best?.ToAnswer() ?? Unchecked(search.Log, search.Profile);
        if (verdict == Verdict.Unverified)
            answer = answer with { Players = [.. answer.Players.Select(player => player with { Check = null })] };

        return new Solution(verdict, answer, rounds, evaluations, Fingerprint.Of(answer))
        {
            Reason = reason,
            Notes = game.Model is ISimulatedGame ? [] : [OnlyFormulas],
            Search = search.IsVerification ? null : SearchKind.Surrogate,
            Stopped = isOutOfTime ? StopReason.TimeLimit
                : best is not null && search.IsVerification ? null
                : reason is null ? StopReason.Converged
                : search.HasGivenUp ? StopReason.AttemptLimit
                : StopReason.WorkLimit,
            Variance = game.Model.SquaredError(answer.Profile()),
        };
    }

    /// <summary>Null if the best profile passed its check.</summary>
    private static string? ReasonOf(SurrogateSearch search, bool isOutOfTime) => search.Best switch
    {
        null when isOutOfTime => "The time limit came before any profile had been checked.",
        null => Invariant(
            $"A budget of {search.Log.Game.Budget} is too small: this game needs at least {search.LeastBudget} evaluations."),
        { Reason: var reason } when reason is null || search.IsVerification => reason,
        { Reason: var reason } when isOutOfTime => $"{ProfileCheck.OutOfTime} {reason}",
        { Reason: var reason } when !search.HasGivenUp =>
            Invariant($"A budget of {search.Log.Game.Budget} evaluations found no equilibrium. {reason}"),
        { Reason: var reason } => Invariant($"{search.Attempts} attempts found no equilibrium. {reason}"),
    };

    /// <summary>With the objectives that are known, and NaN for the others.</summary>
    private static Answer Unchecked(EvaluationLog log, double[] profile)
    {
        var game = log.Game;
        var verifier = new Verifier(game.Model, game.Domains, game.Settings);
        var round = verifier.Open(profile, attempt: 0, searches: false);
        var reports = game.Model.Players.Select((player, index) =>
        {
            var numbers = new double[CheckReport.Scalars + player.Dimension];
            var report = new CheckReport(numbers);
            if (game.SimulatorOf(index) < 0)
                verifier.Play(round, index, report, CancellationToken.None);
            else
                report.Objective = log.CostAt(index, profile) * (player.Maximizes ? -1 : 1);
            return numbers;
        });
        return verifier.Read(profile, [.. reports], CancellationToken.None).ToAnswer();
    }
}
