using Cbo.Lanes;
using Cbo.Model;
using Cbo.Search;
using Cbo.Solving;
using Cbo.Verification;

namespace Cbo.Mixed;

/// <summary>
/// Checks one player at a profile of mixtures. Against fixed mixtures it plays a game of its own, in which the verifier shows
/// whether its best reply is indeed the best. Its regret is what that reply gains.
/// </summary>
internal static class MixedCheck
{
    private const int JumpStarts = 32;

    // A proof needs a reply that the verifier can't improve, so it gets its own better move back.
    private const int MostTurns = 2;

    /// <exception cref="RunFailedException">A constraint of the player's turns out to depend on its rivals' atoms.</exception>
    public static PlayerOutcome Run(MixedPlayer player, NoiseKey key)
    {
        var (settings, reply) = (player.Settings, new MixedReply(player, JumpStarts, key));
        var game = new ReplyGame(player);
        var verifier = new Verifier(game, player.Domains, settings with { Tolerance = SolverSettings.PureTolerance });
        var report = new CheckReport(new double[CheckReport.Scalars + player.Domains.Length]);
        var (best, bound) = (reply.Moves[0], double.NaN);
        for (var turn = 0; turn < MostTurns; turn++)
        {
            var round = new CheckRound(verifier, best.Point, key.With(-2 - turn), searches: true);
            verifier.Play(round, player: 0, report, player.Problem.Cancellation);
            bound = reply.GainOf(best) + report.RegretBound;
            if (report.Regret > 0)
                best = new Move(report.BestMove.ToArray(), player.CostsOf([report.BestMove.ToArray()])[0]);
            if (report.Outcome != CheckOutcome.WouldMove || !game.HasDiscreteVariables || report.Proof is not null)
                break;
        }

        var problems = player.Problem.Cases.Select(each => each.Problem);
        if (MixedStrategies.ObstacleIn(player.Game, problems, [best.Point, .. player.Own.Moves]) is { } obstacle)
            throw new RunFailedException(obstacle);

        var outcome = reply.Judge(best);
        var result = outcome.Report;
        if (report.Outcome == CheckOutcome.Unbounded)
            result.Outcome = CheckOutcome.Unbounded;
        else if (report.Proof is { } proof && bound <= Math.Max(result.Regret, settings.Tolerance * outcome.Range))
            result.Prove(proof, Math.Max(bound, result.Regret));
        return outcome;
    }

    /// <summary>The game of one player whose cost is the expected one.</summary>
    private sealed class ReplyGame(MixedPlayer player) : GameModel(
        player.Game.Name,
        [player.Game.Players[player.Index] with { Offset = 0 }],
        [.. player.Domains.Select((_, k) => player.Game.Variables[player.Game.Players[player.Index].Offset + k])],
        [.. player.Problem.GameConstraints.Select(index => player.Game.Constraints[index] with { Owner = 0 })])
    {
        public override bool IsCostly => player.IsCostly;

        public override EvaluatedProfile At(ReadOnlySpan<double> profile) => new ReplyProfile(player, profile.ToArray());
    }

    private sealed class ReplyProfile(MixedPlayer mover, double[] move) : EvaluatedProfile
    {
        private readonly Lazy<EvaluatedProfile> _whole = new(() =>
            mover.Game.At([.. mover.Mixtures.SelectMany((mixture, index) => index == mover.Index ? move : mixture.Mode)]));

        public override PlayerProblem ProblemOf(int player) => mover.Problem;

        public override ConstraintValue ValueOf(int constraint) =>
            _whole.Value.ValueOf(mover.Problem.GameConstraints[constraint]);
    }
}
