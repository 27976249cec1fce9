using Cbo.Numerics;

namespace Cbo.Simulations;

/// <summary>
/// Closes in on a local equilibrium of noisy objectives. Each step evaluates a stencil on common samples, and solves the game
/// on Gaussian processes of all the means nearby. Wide stencils are biased and narrow ones are noisy, so the models choose.
/// </summary>
internal sealed class NoisySteps(EvaluationLog log, TrustRegion region)
{
    private const int MostSearchingSteps = 12, LeastObservations = 120, StencilsPerModel = 5;

    // A model takes the observations within this many radii.
    private const double Window = 2.2;

    // The inner points of a stencil, in radii. With the outer ones, they show how much a difference is biased.
    private const double Inner = 0.45;

    private static readonly double[] RadiusFactors = [0.35, 0.5, 0.7, 1, 1.4, 2];

    // Each of the last steps rests on more samples, since it is placed better than the one before.
    private static readonly int[] FinalShares = [1, 2, 3, 4];

    private readonly SimulatedGame _game = log.Game;
    private readonly HashSet<Experiment> _stencils = [];

    /// <summary>The evaluations in a step, for each sample.</summary>
    public static int StepSize(SimulatedGame game) => game.Simulators.Count * (1 + (4 * game.Free.Length));

    /// <summary>Cheap steps, until the region holds the solution and has found its size.</summary>
    public IEnumerable<Experiment[]> Search(int allowance)
    {
        var floor = log.Left - allowance;
        var samples = Math.Max(_game.LeastSamples, allowance / StepSize(_game) / MostSearchingSteps);
        for (var calm = 0; calm < 2 && log.Left - (samples * StepSize(_game)) >= floor;)
        {
            var radii = region.Radii.ToArray();
            yield return Ask(Corners(), samples);
            if (!TryAdvance(nextSamples: samples))
                yield break;
            var isCalm = _game.Free.All(k => Math.Abs(region.Step[k]) < radii[k] / 2 && region.Radii[k] > radii[k] * 0.6);
            calm = isCalm ? calm + 1 : 0;
        }
    }

    /// <summary>Spends the whole allowance on the precision of the solution.</summary>
    public IEnumerable<Experiment[]> Finish(int allowance)
    {
        var floor = log.Left - allowance;
        for (var step = 0; step < FinalShares.Length; step++)
        {
            var left = (log.Left - floor) / StepSize(_game);
            var samples = left * FinalShares[step] / FinalShares[step..].Sum();
            if (samples < _game.LeastSamples)
                continue;
            yield return Ask(_game.Free.SelectMany(k => PairAlong(k, Inner * region.Radii[k])), samples);
            if (!TryAdvance(nextSamples: Math.Max(1, left - samples)))
                yield break;
        }
    }

    private double[][] PairAlong(int k, double radius)
    {
        var (first, second) = _game.Domains[k].Flanks(region.Centre[k], radius);
        return [region.Centre.With(k, first), region.Centre.With(k, second)];
    }

    /// <summary>Pairs of opposite corners, which show how the variables act on each other's slopes.</summary>
    private IEnumerable<double[]> Corners()
    {
        var flanks = _game.Domains.Select((domain, k) => domain.Flanks(region.Centre[k], region.Radii[k])).ToArray();
        foreach (var k in _game.Free)
        {
            // With two variables, a random choice could give one diagonal twice.
            var sides = flanks.Select((_, other) => _game.Free.Length > 2 ? log.Random.Uniform() < 0.5 : other >= k).ToArray();
            yield return [.. flanks.Zip(sides, (flank, side) => side ? flank.First : flank.Second)];
            yield return [.. flanks.Zip(sides, (flank, side) => side ? flank.Second : flank.First)];
        }
    }

    /// <summary>Every stencil has the centre, and a pair along each axis.</summary>
    private Experiment[] Ask(IEnumerable<double[]> others, int samples)
    {
        log.AskAll([region.Centre, .. _game.Free.SelectMany(k => PairAlong(k, region.Radii[k])), .. others], samples);
        var experiments = log.Flush();
        _stencils.UnionWith(experiments);
        return experiments;
    }

    private bool TryAdvance(int nextSamples)
    {
        if (!log.IsDefinedAt(region.Centre))
            return region.TryRetreat();

        var models = new GaussianProcess?[_game.Model.Players.Count];
        var noises = new double[region.Centre.Length];
        foreach (var player in _game.Players)
        {
            models[player] = ModelOf(player);
            foreach (var k in _game.FreeOf(player))
            {
                var pair = Array.ConvertAll(PairAlong(k, region.Radii[k]), profile => log.At(player, profile)!.Value);
                noises[k] = pair[0].VarianceOfDifferenceFrom(pair[1]) / 2 * pair[0].Experiment.Samples / nextSamples;
            }
        }

        region.Advance(models, region.Box);
        foreach (var player in _game.Players)
        {
            foreach (var k in _game.FreeOf(player).Where(k => !region.IsCutShort[k]))
                region.Radii[k] = BestRadius(models[player]!, k, noises[k]);
        }

        return !region.IsStuck;
    }

    /// <summary>From the latest stencils, and other observations nearby as far as there is room.</summary>
    private GaussianProcess? ModelOf(int player)
    {
        var window = region.Radii.Times(Window);
        var near = log.Of(player).Where(each => Designs.Distance(each.Profile, region.Centre, window) <= 1)
            .OrderBy(each => _stencils.Contains(each.Experiment))
            .TakeLast(Math.Max(LeastObservations, StencilsPerModel * StepSize(_game) / _game.Simulators.Count));
        return GaussianProcess.Of([.. near], window.Times(2), ModelPurpose.Local, log.Cancellation);
    }

    /// <summary>
    /// The radius at which four more points on the axis would most reduce the variance of the slope at the centre.
    /// </summary>
    /// <param name="noise">The variance of the mean at each of them.</param>
    private double BestRadius(GaussianProcess model, int k, double noise)
    {
        var (centre, domain, tick) = (region.Centre, _game.Domains[k], region.Radii[k] / 8);
        var slope = (centre.With(k, domain.Clamp(centre[k] + tick)), centre.With(k, domain.Clamp(centre[k] - tick)));
        var least = Math.Max(Math.Abs(region.Step[k]) / 2, domain.Reach(centre[k]) / 20);
        return RadiusFactors.Select(factor => Math.Min(Math.Max(factor * region.Radii[k], least), region.MostRadius(k)))
            .MaxBy(Reduction);

        double Reduction(double radius)
        {
            var differences = PairAlong(k, radius).Concat(PairAlong(k, Inner * radius)).Select(to => (to, centre)).ToArray();
            var covariances = Array.ConvertAll(differences, difference => model.Covariance(slope, difference));
            var matrix = differences.Select((first, i) => differences.Select((second, j) =>
                j < i ? 0 : model.Covariance(first, second) + (i == j ? 2 * noise : noise)).ToArray());
            return DenseCholesky.Of([.. matrix]) is { } factor ? Vectors.Dot(covariances, factor.Solve(covariances)) : 0;
        }
    }
}
