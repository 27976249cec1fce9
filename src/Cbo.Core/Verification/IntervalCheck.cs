using Cbo.Formulas.Graphs;
using Cbo.Kkt;
using Cbo.Lanes;
using Cbo.Model;
using Cbo.Proofs;
using Cbo.Search;
using Cbo.Solving;

namespace Cbo.Verification;

/// <summary>
/// Checks a player by interval branch and bound. A better move that this meets is descended from and judged like any other,
/// and if its gain is within the tolerance, it is proved to be the best.
/// </summary>
internal readonly struct IntervalCheck(
    KktSystem system, DeviationSearch search, SolverSettings settings, CheckRound round, int player, Move current,
    CancellationToken cancellation)
{
    // A proof that fails should take a fraction of the time of the search that follows, which is finer in a small game.
    private const int Boxes = 100, BoxesInSmallGame = 250, FactorToProve = 100;

    // A box takes about as long as this many evaluations in a search.
    private const int WorkPerBox = 50;

    // As a share of the scales: the better move is near the bottom of its basin already, and the basin may be narrow.
    private const double FirstStep = 1e-4;

    // A descent that gets this many times the range's size away is running off, and only a search can tell where to.
    private const double Horizon = 1e12;

    private GameConditions Game => system.Game;

    private double[] TapeValues => Game.Structure.TapeValuesOf(round.Evaluated);

    private bool Underflows => round.Evaluated.ProblemOf(player, cancellation).RangeAt(current.Point) == CostRange.Underflows;

    /// <param name="better">The best move that was met, if it is better than the current one.</param>
    /// <returns>False if the player must be searched.</returns>
    public bool TryRun(CheckReport report, out double[]? better)
    {
        better = null;
        var parts = SeparablePart.AllOf(Game[player]);
        if (parts.Length == 0 || round.Enclosures is null)
            return false;

        var here = Bound(parts, current.Point, MultipliersAt(current.Point, report), report);
        if (here.BetterMove is null)
        {
            if (!double.IsFinite(here.Gain))
                return false;
            (report.Outcome, report.Regret) = (CheckOutcome.NoGain, 0);
            report.Prove(ProofKind.Intervals, here.Gain);
            return true;
        }

        better = Descend(here.BetterMove, report);
        if (better is null || !double.IsFinite(here.Gain) || !TryJudge(better, report))
            return false;
        if (report.Outcome == CheckOutcome.NoGain
            && Bound(parts, better, MultipliersAt(better, report), report) is var there
            && (there.BetterMove is not null || !double.IsFinite(there.Gain)))
            return false;
        report.Prove(ProofKind.Intervals, Math.Max(report.Regret, here.Gain));
        return true;
    }

    /// <summary>Puts a move that a failed proof met in place of the search's, if it is a stronger reason to move.</summary>
    public void Offer(double[] move, CheckReport report)
    {
        var judged = new CheckReport(new double[CheckReport.Scalars + move.Length]);
        if (report.Outcome > CheckOutcome.WouldMove || !TryJudge(move, judged)
            || judged.Outcome != CheckOutcome.WouldMove
            || (report.Outcome == CheckOutcome.WouldMove && judged.Regret <= report.Regret + Move.ClearDifference(report.Regret)))
            return;
        (report.Outcome, report.Regret) = (judged.Outcome, judged.Regret);
        judged.BestMove.CopyTo(report.BestMove);
    }

    /// <summary>A cost that underflows has no stake to measure, so any gain that does not underflow counts.</summary>
    private bool TryJudge(double[] move, CheckReport report)
    {
        if (!Underflows)
            return search.TryJudge(round, player, current, move, report, cancellation);

        Span<Block> costs = [Block.Zero];
        round.Evaluated.ProblemOf(player, cancellation).Evaluate(Points.Repeat(move), costs);
        var gain = current.Cost - costs[0][0];
        if (!double.IsFinite(gain) || gain <= 2 * PlayerProblem.Tiny)
            return false;
        (report.Outcome, report.Regret) = (CheckOutcome.WouldMove, gain);
        move.CopyTo(report.BestMove);
        return true;
    }

    private IntervalBound Bound(SeparablePart[] parts, double[] move, double[] multipliers, CheckReport report)
    {
        var programs = Game.Structure.ProgramsOf(player);
        var inputs = new Interval[programs.InputCount];
        programs.CopyInputs(round.Enclosures!, inputs);

        var boxes = Game.Model.Variables.Count <= MultistartOptions.SmallGame ? BoxesInSmallGame : Boxes;
        var task = new ProofTask
        {
            Move = move,
            Cost = current.Cost,
            Domains = round.DomainsOf(player),
            Inputs = inputs,
            Multipliers = multipliers,
            Tolerance = settings.Tolerance,
            Budget = settings.Prove ? FactorToProve * boxes : boxes,
        };
        var bound = BranchAndBound.Run(parts, task, cancellation);
        (report.Evaluations, report.Work) = (report.Evaluations + bound.Boxes, report.Work + (bound.Boxes * WorkPerBox));
        return bound;
    }

    private double[] MultipliersAt(double[] move, CheckReport report)
    {
        if (Game.Structure.ProgramsOf(player).Constraints.IsEmpty)
            return [];
        if (move != current.Point || round.KktPoint.Length == 0)
            return Newton(move, report).Multipliers;
        var multipliers = new double[Game[player].Rows];
        system.CopyMultipliers(player, round.KktPoint, multipliers);
        return multipliers;
    }

    /// <returns>Null if the descent runs off.</returns>
    private double[]? Descend(double[] start, CheckReport report)
    {
        var problem = round.Evaluated.ProblemOf(player, cancellation);
        var domains = round.DomainsOf(player);
        var subproblem = new Subproblem(problem, domains, start, Horizon, []);
        var bottom = subproblem.Try(start);
        if (problem.Constraints.Length == 0)
            bottom = LocalSearch.From(subproblem, bottom, FirstStep, 1, new RandomSequence(round.Key.With(player)));
        else if (!Underflows && Newton(start, report) is { HasConverged: true } reply
            && subproblem.Try(reply.Move) is var end && end.Cost < bottom.Cost)
            bottom = end;
        (report.Evaluations, report.Work) = (report.Evaluations + subproblem.Evaluations, report.Work + subproblem.Work);

        for (var k = 0; k < start.Length; k++)
        {
            if (domains[k].Within(Math.Sqrt(Horizon)).Clamp(bottom.Point[k]) != bottom.Point[k])
                return null;
        }

        return bottom.Point;
    }

    private LocalReply Newton(double[] start, CheckReport report)
    {
        var reply = LocalReply.Find(Game, player, start, TapeValues, KktSteps.Nearby, cancellation);
        (report.Evaluations, report.Work) = (report.Evaluations + reply.Rounds, report.Work + reply.Work);
        return reply;
    }
}
