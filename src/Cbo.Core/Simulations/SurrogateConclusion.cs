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
        var reason = isOutOfTime ? $"{ProfileCheck.OutOfTime} {best?.Reason ?? "The check of this profile has not been finished."}"
            : best is null ? Invariant($"A budget of {game.Budget} is too small: this game needs at least {search.LeastBudget} evaluations.")
            : best.Reason is null || search.Attempts == 0 ? best.Reason
            : search.HasRunOut ? Invariant($"A budget of {game.Budget} evaluations found no equilibrium. {best.Reason}")
            : Invariant($"{search.Attempts} attempts found no equilibrium. {best.Reason}");
        var verdict = reason is not null ? Verdict.NotFound : game.Settings.Verify || search.Attempts == 0 ? Verdict.Estimated : Verdict.Unverified;
        var answer = best?.ToAnswer() ?? Unchecked(search.Log, search.Profile);
        if (verdict == Verdict.Unverified)
            answer = answer with { Players = [.. answer.Players.Select(player => player with { Check = null })] };

        return new Solution(verdict, answer, rounds, evaluations, Fingerprint.Of(answer))
        {
            Reason = reason,
            Notes = game.Model is ISimulatedGame ? [] : [OnlyFormulas],
            Search = search.Attempts == 0 ? null : SearchKind.Surrogate,
            Stopped = isOutOfTime ? StopReason.TimeLimit
                : best is not null && search.Attempts == 0 ? null
                : reason is null ? StopReason.Converged
                : search.HasRunOut ? StopReason.WorkLimit
                : StopReason.AttemptLimit,
            Variance = game.Model.SquaredError(answer.Profile()),
        };
    }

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
