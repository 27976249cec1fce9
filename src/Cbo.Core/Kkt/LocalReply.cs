namespace Cbo.Kkt;

/// <summary>A solution of one player's own conditions, against fixed rivals. For a convex player it is the best reply.</summary>
/// <param name="Multipliers">One for each of the player's rows.</param>
internal sealed record LocalReply(double[] Move, double[] Multipliers, long Rounds, bool HasConverged)
{
    // Where a cost is badly conditioned, even an error of 1e-9 leaves a visible part of its descent undone.
    private const double Accuracy = 1e-11;

    public long Work => Rounds * PlayerConditions.WorkPerPass;

    /// <summary>Takes all the steps at once, on this thread.</summary>
    public static LocalReply Find(
        GameConditions game, int player, double[] move, double[] tapeValues, KktSteps steps, CancellationToken cancellation)
    {
        var system = KktSystem.Alone(game, player, tapeValues);
        var (solver, report) = (KktSolver.Start(system, steps, move), new double[system.ReportLength]);
        do
        {
            cancellation.ThrowIfCancellationRequested();
            system.Linearize(member: 0, solver.Trial, tapeValues, report);
        }
        while (solver.Advance(report, cancellation));

        var (point, conditions) = (solver.Result(), system.ConditionsOf(0));
        var multipliers = new double[conditions.Rows];
        system.CopyMultipliers(member: 0, point, multipliers);
        var reply = system.UnknownsOf(member: 0, point)[..conditions.Dimension].ToArray();
        return new LocalReply(reply, multipliers, solver.Rounds, HasConverged: solver.Error <= Accuracy);
    }
}
