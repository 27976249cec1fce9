using Cbo.Model;
using Cbo.Solving;

namespace Cbo.Simulations;

/// <summary>
/// A profile, and for each variable the radius within which it is probed. A step solves the game on local models within twice
/// those radii. A game has no one objective by which to accept a step, so the radii follow the steps' directions instead.
/// </summary>
internal sealed class TrustRegion(EvaluationLog log, double[] centre, double share)
{
    public const double StepInRadii = 2;

    // Growing and then shrinking must shrink, or the steps could cycle for ever.
    private const double Growth = 1.7, Shrinkage = 0.5;

    // Far above the error of a surrogate's solution.
    private const double Infeasible = 1e-4;

    private readonly Domain[] _domains = log.Game.Domains;
    private double _violation;

    /// <summary>Whether the last step came no nearer to meeting constraints that it breaks.</summary>
    public bool IsStuck { get; private set; }

    public double[] Centre { get; private set; } = centre;

    public double[] Radii { get; } = [.. log.Game.RangesAround(centre).Select(range => share * range.Width)];

    /// <summary>The last change of <see cref="Centre"/>.</summary>
    public double[] Step { get; private set; } = new double[centre.Length];

    /// <summary>For each variable, whether the last step ended at the region's edge, and not at a bound or within it.</summary>
    public bool[] IsCutShort { get; } = new bool[centre.Length];

    /// <summary>Those of the shared constraints, on the last models. NaN stands for one that is not known.</summary>
    public double[] ShadowPrices { get; private set; } = [];

    public Domain[] Box => [.. _domains.Select((domain, k) => domain.Near(Centre[k], StepInRadii * Radii[k]))];

    /// <summary>The longest that a radius should be.</summary>
    public double MostRadius(int variable) =>
        Math.Max(_domains[variable].Width * 0.35, Math.Abs(Centre[variable] - _domains[variable].Middle) / 2);

    /// <summary>Moves to the models' equilibrium within the box, and adjusts the radii that cut the step short.</summary>
    public void Advance(IReadOnlyList<ICostModel?> models, Domain[] box)
    {
        var answer = new SurrogateGame(log.Game.Model, models, box, Centre).Solve(log.Random.NextKey(), log.Cancellation);
        var (next, before) = (answer.Profile(), Step);
        (Step, Centre) = ([.. next.Zip(Centre, (to, from) => to - from)], next);
        foreach (var k in log.Game.Free)
        {
            IsCutShort[k] = Math.Abs(Step[k]) > 0.99 * StepInRadii * Radii[k];
            if (IsCutShort[k])
                Radii[k] = Math.Min(MostRadius(k), Radii[k] * (Step[k] * before[k] < 0 ? Shrinkage : Growth));
        }

        // Steps towards constraints that are out of reach have no direction, and take long to solve.
        var constraints = answer.SharedConstraints.Concat(answer.Players.SelectMany(player => player.Constraints));
        var violation = constraints.Select(constraint => -constraint.Slack).Append(0).Max();
        (IsStuck, _violation) = (violation > Infeasible && _violation > Infeasible && violation > 0.99 * _violation, violation);
        ShadowPrices = IsCutShort.Contains(true) ? [] : [.. answer.SharedConstraints.Select(PriceOf)];
    }

    /// <summary>Takes back half of the last step, which ended where an objective is undefined. False if there was none.</summary>
    public bool TryRetreat()
    {
        Step = Array.ConvertAll(Step, step => step / 2);
        Centre = [.. Centre.Select((value, k) => _domains[k].Clamp(value - Step[k]))];
        foreach (var k in log.Game.Free)
            Radii[k] *= Shrinkage;
        return Step.Any(step => step != 0);
    }

    private static double PriceOf(ConstraintAnswer constraint) => constraint.ShadowPrice ?? double.NaN;
}
