using Cbo.Adaptive;
using Cbo.Kkt;
using Cbo.Lanes;
using Cbo.Solving;

namespace Cbo.BestReplies;

/// <summary>
/// Runs the adaptive method's local searches from start to end on this thread, for a game that is part of a larger one. They
/// give the digits that replies in turn would take hundreds of sweeps for. The profile changes only if they converge.
/// </summary>
internal sealed class ContinuousSolver(NoiseKey key, CancellationToken cancellation)
{
    // A search on replies that converges at all does so in fewer rounds.
    private const int MostReplyRounds = 60;

    private const double CloseRegret = 1e-6;

    public Usage Used { get; private set; }

    /// <summary>Takes Newton steps on the joint conditions: first the kind that suits the game, and then the other.</summary>
    /// <returns>The unknowns at the solution, or null.</returns>
    public double[]? TrySteps(KktSystem system, double[] profile)
    {
        var (first, second) = system.HasRows ? (KktSteps.CentralPath, KktSteps.Nearby) : (KktSteps.Nearby, KktSteps.CentralPath);
        return TrySteps(system, first, profile) ?? TrySteps(system, second, profile);
    }

    /// <param name="attempt">Picks the search, as the adaptive method's schedule would.</param>
    public bool TryReplies(AdaptiveMethod method, int attempt, double[] profile, Func<bool> isSpent)
    {
        var plan = AttemptPlan.For(method.Game, attempt, followsSteps: false) with { Replies = default };
        if (plan.Search == SearchKind.RegretMinimization)
            plan = plan with { Search = SearchKind.Newton };
        var search = new ReplySearch(method, plan, [.. profile, .. new double[method.SharedCount]], known: [], key);
        for (var (round, hasEnded) = (0, false); round < MostReplyRounds && !hasEnded && !isSpent(); round++)
        {
            var opened = search.Request.Open(method, key.With(round));
            var reports = Enumerable.Range(0, method.PartCount).Select(part => opened.Play(part, cancellation));
            (hasEnded, var evaluations, var work, _) = search.Advance([.. reports], cancellation);
            Count(evaluations, work);
        }

        if (search.Best is not { RelativeRegret: <= CloseRegret, HavePricesConverged: true } best)
            return false;
        method.ProfileOf(best.Point).CopyTo(profile, 0);
        return true;
    }

    private double[]? TrySteps(KktSystem system, KktSteps steps, double[] profile)
    {
        var (solver, reports) = (KktSolver.Start(system, steps, profile), new double[system.ReportLength]);
        do
        {
            cancellation.ThrowIfCancellationRequested();
            var tapeValues = system.TapeValuesAt(solver.Trial.Point);
            for (var member = 0; member < system.Members; member++)
            {
                var own = system.ReportStartOf(member)..system.ReportStartOf(member + 1);
                system.Linearize(member, solver.Trial, tapeValues, reports.AsSpan(own));
            }

            Count(system.Members, (long)PlayerConditions.WorkPerPass * system.Members);
        }
        while (solver.Advance(reports, cancellation));

        if (!solver.HasConverged)
            return null;
        var point = solver.Result();
        system.CopyProfile(point, profile);
        return point;
    }

    private void Count(long evaluations, long work) =>
        Used = Used with { Evaluations = Used.Evaluations + evaluations, Work = Used.Work + work };
}
