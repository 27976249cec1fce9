using System.Collections.Concurrent;
using Cbo.Lanes;

namespace Cbo.Search;

/// <summary>
/// The weights and learning rates of a <see cref="ShapedSwarm"/>: the usual ones of CMA-ES, set by its size alone.
/// </summary>
internal sealed class SwarmRates
{
    private static readonly ConcurrentDictionary<(int Dimension, int Particles), SwarmRates> Known = new();

    private SwarmRates(int dimension, int particles)
    {
        var raw = Enumerable.Range(1, particles).Select(rank => VectorMath.Log((particles + 1) / 2.0 / rank)).ToArray();
        var (gains, losses) = (raw.Where(weight => weight > 0).Sum(), -raw.Where(weight => weight < 0).Sum());
        var effective = gains * gains / raw.Where(weight => weight > 0).Sum(weight => weight * weight);

        Path = (effective + 2) / (dimension + effective + 5);
        PathGain = Math.Sqrt(Path * (2 - Path) * effective);
        Size = Path / (1 + Path + (2 * Math.Max(0, Math.Sqrt((effective - 1) / (dimension + 1)) - 1)));
        RandomTravel = Math.Sqrt(dimension) * (1 - (1.0 / (4 * dimension)) + (1.0 / (21.0 * dimension * dimension)));
        ShapeFromPath = 2 / (((dimension + 1.3) * (dimension + 1.3)) + effective);
        ShapeFromRanks = Math.Min(
            1 - ShapeFromPath, 2 * (effective - 1.75 + (1 / effective)) / (((dimension + 2.0) * (dimension + 2)) + effective));
        Axes = Math.Min(0.5, ShapeFromRanks * (dimension + 2) / 3);

        // The negative weights are held to what can't turn the shape inside out.
        var negativeShare = Math.Min(1, 0.8 / (ShapeFromRanks * dimension));
        Weights = [.. raw.Select(weight => weight > 0 ? weight / gains : negativeShare * weight / losses)];
        WeightSum = 1 - negativeShare;
    }

    /// <summary>By rank. The positive ones make the consensus point; all of them shape the noise.</summary>
    public double[] Weights { get; }

    public double WeightSum { get; }

    /// <summary>How fast the record of the centre's travel forgets.</summary>
    public double Path { get; }

    public double PathGain { get; }

    /// <summary>How far the centre would travel if the ranks were random.</summary>
    public double RandomTravel { get; }

    public double Size { get; }

    public double ShapeFromPath { get; }

    public double ShapeFromRanks { get; }

    public double Axes { get; }

    public static SwarmRates For(int dimension, int particles) =>
        Known.GetOrAdd((dimension, particles), size => new SwarmRates(size.Dimension, size.Particles));
}
