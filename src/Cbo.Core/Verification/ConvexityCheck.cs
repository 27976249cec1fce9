using Cbo.Formulas.Derivatives;
using Cbo.Kkt;
using Cbo.Model;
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
        if (here is { IsNegligible: false, Gain: < double.PositiveInfinity }
            && round.Profile.Length <= MultistartOptions.SmallGame)
        {
            var forces = RivalsForces(game, round, player, current.Point);
            here = DualBound.At(game, player, tolerance, enclosures, current.Point, multipliers, slacks, forces);
        }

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

    /// <summary>
    /// A player who is indifferent has no stake of its own, so it is measured as in <see cref="RegretTolerance"/>: by the least
    /// that each of its slopes changes when the rivals shift, by little or by much.
    /// </summary>
    private static double[] RivalsForces(GameConditions game, CheckRound round, int player, double[] move)
    {
        var (here, forces) = (SlopesAt(round.Evaluated), new double[move.Length]);
        foreach (var shifts in round.Shifts)
        {
            var changes = Array.ConvertAll(shifts, shift =>
                SlopesAt(shift.Evaluated.Value).Select((slope, k) => Math.Abs(slope - here[k]) / shift.Size).ToArray());
            for (var k = 0; k < forces.Length; k++)
                forces[k] = Math.Max(forces[k], changes.Select(each => each[k]).Where(double.IsFinite).DefaultIfEmpty().Min());
        }

        return forces;

        double[] SlopesAt(EvaluatedProfile profile)
        {
            var tapeValues = game.Structure.TapeValuesOf(profile);
            var formulas = game[player].Evaluate<Real>(move, game.Structure.ProgramsOf(player), tapeValues);
            formulas.Backpropagate([]);
            return Array.ConvertAll(formulas.Gradient[..move.Length].ToArray(), slope => slope.Value);
        }
    }
}
