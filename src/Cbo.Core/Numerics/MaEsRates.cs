using System.Collections.Concurrent;
using Cbo.Lanes;

namespace Cbo.Numerics;

/// <summary>
/// The weights and learning rates of a <see cref="MaEs"/>, set by its size alone. The formulas and their numbers are the
/// defaults of CMA-ES (Hansen 2016, "The CMA evolution strategy: a tutorial").
/// </summary>
internal sealed class MaEsRates
{
    // The negative weights together may take this share of a direction, and so can't turn the matrix inside out.
    private const double MostShrinkage = 0.8;

    // A diagonal has fewer numbers to learn, so it learns faster (Ros and Hansen 2008), up to this rate.
    private const double MostDiagonalRate = 0.5;

    private static readonly ConcurrentDictionary<(int Dimension, int Population), MaEsRates> Known = new();

    private MaEsRates(int dimension, int population)
    {
        var raw = Enumerable.Range(1, population).Select(rank => VectorMath.Log((population + 1) / 2.0 / rank)).ToArray();
        var (gains, losses) = (raw.Where(weight => weight > 0).Sum(), -raw.Where(weight => weight < 0).Sum());
        var effective = gains * gains / raw.Where(weight => weight > 0).Sum(weight => weight * weight);

        Path = (effective + 2) / (dimension + effective + 5);
        PathGain = Math.Sqrt(Path * (2 - Path) * effective);
        StepSize = Path / (1 + Path + (2 * Math.Max(0, Math.Sqrt((effective - 1) / (dimension + 1)) - 1)));
        ExpectedPathLength = Math.Sqrt(dimension) * (1 - (1.0 / (4 * dimension)) + (1.0 / (21.0 * dimension * dimension)));
        RankOne = 2 / (((dimension + 1.3) * (dimension + 1.3)) + effective);
        RankMu = Math.Min(
            1 - RankOne, 2 * (effective - 1.75 + (1 / effective)) / (((dimension + 2.0) * (dimension + 2)) + effective));
        Diagonal = Math.Min(MostDiagonalRate, RankMu * (dimension + 2) / 3);

        var negativeShare = Math.Min(1, MostShrinkage / (RankMu * dimension));
        Weights = [.. raw.Select(weight => weight > 0 ? weight / gains : negativeShare * weight / losses)];
        WeightSum = 1 - negativeShare;
    }

    /// <summary>By rank. The positive ones make the mean; all of them adapt the matrix.</summary>
    public double[] Weights { get; }

    public double WeightSum { get; }

    /// <summary>How fast the evolution path forgets.</summary>
    public double Path { get; }

    public double PathGain { get; }

    /// <summary>How long the path would be if the ranks were random.</summary>
    public double ExpectedPathLength { get; }

    public double StepSize { get; }

    public double RankOne { get; }

    public double RankMu { get; }

    public double Diagonal { get; }

    public static MaEsRates For(int dimension, int population) =>
        Known.GetOrAdd((dimension, population), size => new MaEsRates(size.Dimension, size.Population));
}
