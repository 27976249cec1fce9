using Cbo.Model;

namespace Cbo.Simulations;

/// <summary>
/// Finds a local equilibrium's last digits where there is no noise. Solving the game of the players' quadratic models is a
/// Newton step that respects bounds and constraints (Josephy 1979).
/// </summary>
internal sealed class QuadraticSteps(EvaluationLog log, TrustRegion region)
{
    private const int MostSteps = 30;

    // Cross terms are measured if they take no more than this share of the allowance, and are otherwise learnt from the steps.
    private const int CrossesPerAllowance = 5;

    // As shares of a variable's reach. A smooth cost's differences err by the square of the first, and a kink's by the second.
    private const double FineRadius = 2e-3, FinestRadius = 1e-6;

    // A step of less than this many radii is as good as none.
    private const double ShortStep = 0.05;

    private readonly SimulatedGame _game = log.Game;

    /// <summary>The evaluations in a step that measures no cross terms.</summary>
    public static int LeastStep(SimulatedGame game) =>
        game.Simulators.Count + game.Players.Sum(player => 2 * game.FreeOf(player).Length);

    /// <param name="floor">The evaluations that it must leave in the budget.</param>
    public IEnumerable<Experiment[]> Run(int floor)
    {
        var models = new QuadraticModel?[_game.Model.Players.Count];
        foreach (var player in _game.Players)
            models[player] = new QuadraticModel(_game, player);

        for (var step = 0; step < MostSteps && log.Left - LeastStep(_game) >= floor; step++)
        {
            var centre = region.Centre;
            var flanks = _game.Domains.Select((domain, k) => domain.Flanks(centre[k], region.Radii[k])).ToArray();
            var all = _game.Simulators.Sum(each => Stencil(each, crosses: true).Distinct(ProfileComparer.Instance).Count());
            var crosses = log.Left - all >= floor && (all - LeastStep(_game)) * CrossesPerAllowance <= log.Left - floor;
            foreach (var (index, simulator) in _game.Simulators.Index())
                log.Ask(index, Stencil(simulator, crosses));
            yield return log.Flush();

            if (!log.IsDefinedAt(centre))
            {
                if (region.TryRetreat())
                    continue;
                yield break;
            }

            var box = region.Box;
            foreach (var player in _game.Players)
                models[player]!.Fit(log, centre, flanks, crosses, box);
            region.Advance(models, box);
            if (HasConverged() || region.IsStuck)
                yield break;
            Shrink();

            IEnumerable<double[]> Stencil(Simulator simulator, bool crosses) =>
                simulator.Players.SelectMany(player => models[player]!.Stencil(centre, flanks, crosses));
        }
    }

    private double EnoughRadius(int k) => _game.Domains[k].Reach(region.Centre[k])
        * (Math.Abs(region.Step[k]) <= ShortStep * region.Radii[k] ? FineRadius : FinestRadius);

    private bool HasConverged() => _game.Free.All(k => region.Radii[k] <= EnoughRadius(k));

    /// <summary>
    /// Near the solution the next step is far shorter than the last, unless another variable is still on its way.
    /// </summary>
    private void Shrink()
    {
        var isTravelling = region.IsCutShort.Contains(true);
        foreach (var k in _game.Free.Where(k => !region.IsCutShort[k]))
        {
            var (radius, step) = (region.Radii[k], Math.Abs(region.Step[k]));
            var next = isTravelling ? Math.Max(step, radius / 2) : Math.Clamp(step / 2, radius / 10, radius * 0.7);
            region.Radii[k] = Math.Max(next, Math.Min(radius, EnoughRadius(k) / 2));
        }
    }
}
