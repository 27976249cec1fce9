using Cbo.Kkt;
using Cbo.Proofs;
using Cbo.Search;
using Cbo.Solving;

namespace Cbo.Verification;

/// <summary>
/// Checks a convex player without sampling. If the multipliers at hand bound its regret within the tolerance, that settles
/// it. Otherwise it solves for the best reply, proves that one the best, and has its gain judged like any other.
/// </summary>
internal static class ConvexityCheck
{
    /// <returns>False if the player must be searched.</returns>
    public static bool TryRun(
        KktSystem system, DeviationSearch search, double tolerance, CheckRound round, int player, Move current,
        CheckReport report, CancellationToken cancellation)
    {
        if (round.Enclosures is not { } enclosures)
            return false;

        // Any multipliers of the right signs give a sound bound, so they may come from the search that is being checked.
        var (game, multipliers) = (system.Game, new double[system.ConditionsOf(player).Rows]);
        if (round.KktPoint.Length > 0)
            system.CopyMultipliers(player, round.KktPoint, multipliers);

        var slacks = DeviationSearch.BindingSlacks(round, system.ProgramsOf(player).Constraints);
        var here = DualBound.At(game, player, tolerance, enclosures, current.Point, multipliers, slacks);
        (report.Evaluations, report.Work) = (report.Evaluations + 1, report.Work + PlayerConditions.WorkPerPass);
        if (here.IsNegligible)
        {
            (report.Outcome, report.Regret) = (CheckOutcome.NoGain, 0);
            report.Prove(ProofKind.Convexity, here.Gain);
            return true;
        }

        // With other multipliers, a constraint's curvature may make up for what the cost lacks, but seldom does.
        if (!here.IsConvex)
            return false;

        var tapeValues = game.Structure.TapeValuesOf(round.Evaluated);
        var reply = LocalReply.Find(game, player, current.Point, tapeValues, KktSteps.CentralPath, cancellation);
        (report.Evaluations, report.Work) = (report.Evaluations + reply.Rounds, report.Work + reply.Work);
        var best = DualBound.At(game, player, tolerance, enclosures, reply.Move, reply.Multipliers, slacks);
        if (!best.IsNegligible || !search.TryJudge(round, player, current, reply.Move, report, cancellation))
            return false;
        report.Prove(ProofKind.Convexity, Math.Max(report.Regret, (here.Cost - best.Cost + best.Gain).High));
        return true;
    }
}
