namespace Cbo.Simulations;

/// <summary>
/// Closes in on a local equilibrium of noisy objectives. Each step evaluates a stencil on common samples, and solves the game
/// on Gaussian processes of all the means nearby. Wide stencils are biased and narrow ones are noisy, so the models choose.
/// </summary>
internal sealed class NoisySteps(EvaluationLog log, TrustRegion region)
{
    private const int MostSearchingSteps = 12, MostObservations = 160;

    // A model takes the observations within this many radii.
    private const double Window = 2.6;

    private static readonly double[] RadiusFactors = [0.35, 0.5, 0.7, 1, 1.4, 2];

    // Each of the last steps rests on more samples, since it is placed better than the one before.
    private static readonly int[] FinalShares = [1, 2, 3, 4];

    private readonly SimulatedGame _game = log.Game;

    /// <summary>The evaluations in a step, for each sample.</summary>
    public static int StepSize(SimulatedGame game) => game.Simulators.Count * (1 + (4 * game.Free.Length));

    /// <summary>Cheap steps, until the region holds the solution and has found its size.</summary>
    public IEnumerable<Experiment[]> Search(int allowance)
    {
        var (floor, samples) = (log.Left - allowance, Math.Max(_game.LeastSamples, allowance / StepSize(_game) / MostSearchingSteps));
        for (var calm = 0; calm < 2 && log.Left - (samples * StepSize(_game)) >= floor;)
        {
            var radii = region.Radii.ToArray();
            yield return Ask(samples);
            if (!TryAdvance(samples, nextSamples: samples))
                yield break;
            calm = _game.Free.All(k => Math.Abs(region.Step[k]) < radii[k] / 2 && region.Radii[k] > radii[k] * 0.6) ? calm + 1 : 0;
        }
    }

    /// <summary>Spends the whole allowance on the precision of the solution.</summary>
    public IEnumerable<Experiment[]> Finish(int allowance)
    {
        var floor = log.Left - allowance;
        for (var step = 0; step < FinalShares.Length; step++)
        {
            var samples = (int)((long)(log.Left - floor) * FinalShares[step] / FinalShares[step..].Sum() / StepSize(_game));
            if (samples < _game.LeastSamples)
                continue;
            yield return Ask(samples);
            if (!TryAdvance(samples, nextSamples: samples * 2))
                yield break;
        }
    }

    private (double[] To, double[] From) PairAlong(int k, double radius) =>
        (region.Centre.With(k, _game.Domains[k].Clamp(region.Centre[k] + radius)),
            region.Centre.With(k, _game.Domains[k].Clamp(region.Centre[k] - radius)));

    /// <summary>Pairs along the axes give the curvatures. A pair of opposite corners tells of every player's slope at once.</summary>
    private Experiment[] Ask(int samples)
    {
        var (centre, domains) = (region.Centre, _game.Domains);
        var flanks = domains.Select((domain, k) => domain.Flanks(centre[k], region.Radii[k])).ToArray();
        var profiles = new List<double[]> { centre };
        var signs = Array.ConvertAll(centre, _ => true);
        foreach (var k in _game.Free)
        {
            // With two variables, a random choice could give one diagonal twice.
            signs = _game.Free.Length > 2 ? Array.ConvertAll(signs, _ => log.Random.Uniform() < 0.5) : [.. signs.Select((_, other) => other >= k)];
            profiles.AddRange(centre.With(k, flanks[k].First), centre.With(k, flanks[k].Second), Corner(true), Corner(false));
        }

        log.AskAll(profiles, samples);
        return log.Flush();

        double[] Corner(bool side) => [.. flanks.Select((flank, k) => signs[k] == side ? flank.First : flank.Second)];
    }

    private bool TryAdvance(int samples, int nextSamples)
    {
        var centre = region.Centre;
        if (!log.IsDefinedAt(centre))
            return region.TryRetreat();

        var window = Array.ConvertAll(region.Radii, radius => Window * radius);
        var models = new GaussianProcess?[_game.Model.Players.Count];
        var noises = new double[centre.Length];
        foreach (var player in _game.Players)
        {
            var near = log.Of(player).Where(each => Designs.Distance(each.Profile, centre, window) <= 1);
            var most = Math.Max(MostObservations, 3 * StepSize(_game) / _game.Simulators.Count);
            models[player] = GaussianProcess.Of([.. near.TakeLast(most)], [.. window.Select(w => 2 * w)], GaussianProcess.Fit.Local, log.Cancellation);
            foreach (var k in _game.FreeOf(player))
            {
                var (first, second) = _game.Domains[k].Flanks(centre[k], region.Radii[k]);
                var variance = log.At(player, centre.With(k, first))!.Value.VarianceOfDifferenceFrom(log.At(player, centre.With(k, second))!.Value);
                noises[k] = variance * samples / nextSamples;
            }
        }

        region.Advance(models, region.Box);
        foreach (var player in _game.Players)
        {
            foreach (var k in _game.FreeOf(player).Where(k => !region.IsCutShort[k]))
                region.Radii[k] = BestRadius(models[player]!, k, noises[k]);
        }

        return true;
    }

    /// <summary>The radius at which one more pair would most reduce the variance of the slope at the centre.</summary>
    private double BestRadius(GaussianProcess model, int k, double noise)
    {
        var slope = PairAlong(k, region.Radii[k] / 8);
        var least = Math.Max(Math.Abs(region.Step[k]) / 2, _game.Domains[k].Reach(region.Centre[k]) / 20);
        return RadiusFactors.Select(factor => Math.Min(Math.Max(factor * region.Radii[k], least), region.MostRadius(k))).MaxBy(radius =>
        {
            var pair = PairAlong(k, radius);
            var covariance = model.Covariance(slope, pair);
            return covariance * covariance / (model.Covariance(pair, pair) + noise);
        });
    }
}
