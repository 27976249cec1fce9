using Cbo.Model;
using Cbo.Numerics;

namespace Cbo.Simulations;

/// <summary>Some profiles, which one simulator evaluates on the same samples, and the means that come of it.</summary>
/// <param name="firstSample">The samples are numbered from here, and no other experiment has those numbers.</param>
internal sealed class Experiment(SimulatedGame game, int simulator, double[][] profiles, long firstSample, int samples)
{
    // For each of the simulator's players: the mean costs, and then the covariance matrix of their errors.
    private double[] _summary = [];

    public int Simulator => simulator;

    public double[][] Profiles => profiles;

    public int Samples => samples;

    /// <summary>How many evaluations it takes.</summary>
    public int Count => profiles.Length * samples;

    /// <summary>How many objectives each evaluation gives.</summary>
    public int Width => game.Simulators[simulator].Players.Length;

    private int Stride => profiles.Length * (samples > 1 ? 1 + profiles.Length : 1);

    public Evaluation this[int index] => new(profiles[index / samples], game.SampleOf(firstSample + (index % samples)));

    /// <summary>NaN if it is undefined, or has no results yet.</summary>
    public double CostOf(int column, int profile) => _summary is [] ? double.NaN : _summary[(column * Stride) + profile];

    public double CovarianceOf(int column, int first, int second) =>
        samples > 1 ? _summary[(column * Stride) + ((1 + first) * profiles.Length) + second] : 0;

    /// <param name="objectives">A row for each evaluation.</param>
    public void Record(ReadOnlySpan<double> objectives)
    {
        _summary = new double[Width * Stride];
        for (var column = 0; column < Width; column++)
        {
            var sign = game.Model.Players[game.Simulators[simulator].Players[column]].Maximizes ? -1 : 1;
            var summary = _summary.AsSpan(column * Stride, Stride);
            var residuals = new double[profiles.Length][];
            for (var profile = 0; profile < profiles.Length; profile++)
            {
                var costs = new double[samples];
                for (var sample = 0; sample < samples; sample++)
                    costs[sample] = sign * objectives[(((profile * samples) + sample) * Width) + column];
                var mean = summary[profile] = costs.Average() is var average && Math.Abs(average) < 1e150 ? average : double.NaN;
                residuals[profile] = Array.ConvertAll(costs, cost => double.IsNaN(mean) ? 0 : cost - mean);
            }

            if (samples > 1)
                ShrunkCovariance.OfMeans(residuals, summary[profiles.Length..]);
        }
    }

    public void Sync(Archive archive) => archive.Array(ref _summary);
}

/// <summary>One player's mean cost at one of an experiment's profiles.</summary>
/// <param name="Column">The player's place among those of the simulator.</param>
internal readonly record struct Observation(Experiment Experiment, int Column, int Index)
{
    public double[] Profile => Experiment.Profiles[Index];

    public double Cost => Experiment.CostOf(Column, Index);

    public bool IsDefined => !double.IsNaN(Cost);

    public bool IsNoisy => Experiment.Samples > 1;

    /// <summary>Errors are correlated only by common samples.</summary>
    public double CovarianceWith(Observation other) =>
        other.Experiment == Experiment ? Experiment.CovarianceOf(Column, Index, other.Index) : 0;

    public double VarianceOfDifferenceFrom(Observation other) =>
        Math.Max(0, CovarianceWith(this) + other.CovarianceWith(other) - (2 * CovarianceWith(other)));
}
