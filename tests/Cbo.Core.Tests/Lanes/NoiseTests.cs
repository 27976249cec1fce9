using Cbo.Lanes;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Cbo.Tests.Lanes;

/// <summary>Each bound is 4.5 standard errors, which a true Gaussian would break once in 150,000 seeds.</summary>
public class NoiseTests
{
    private const int Count = 1 << 22;
    private const double Errors = 4.5;

    private static readonly NoiseKey Key = new(seed: 0);
    private static readonly double[] Sample = Gaussian(Key, Count);

    [Fact]
    public void The_first_four_moments_are_a_Gaussians()
    {
        var statistics = new DescriptiveStatistics(Sample);

        Assert.Equal(0, statistics.Mean, Errors * Math.Sqrt(1.0 / Count));
        Assert.Equal(1, statistics.Variance, Errors * Math.Sqrt(2.0 / Count));
        Assert.Equal(0, statistics.Skewness, Errors * Math.Sqrt(6.0 / Count));
        Assert.Equal(0, statistics.Kurtosis, Errors * Math.Sqrt(24.0 / Count));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(5)]
    public void Both_tails_have_a_Gaussians_weight(double deviations)
    {
        const int Streams = 32;
        var (above, below) = (0, 0);
        for (var stream = 0; stream < Streams; stream++)
        {
            foreach (var value in Gaussian(Key.With(stream), Count))
                (above, below) = (above + (value > deviations ? 1 : 0), below + (value < -deviations ? 1 : 0));
        }

        var expected = (double)Streams * Count * Normal.CDF(0, 1, -deviations);
        Assert.All([above, below], count => Assert.Equal(expected, count, Errors * Math.Sqrt(expected)));
    }

    [Fact]
    public void Gaussian_noise_passes_the_Kolmogorov_Smirnov_test() => AssertFollows(Sample, x => Normal.CDF(0, 1, x));

    [Fact]
    public void Uniform_noise_passes_the_Kolmogorov_Smirnov_test()
    {
        var stream = new NoiseStream(Key);
        Block[] blocks = [.. Enumerable.Range(0, 50_000).Select(_ => stream.NextUniform())];
        var random = new RandomSequence(Key);

        AssertFollows(Points.Flat(blocks).ToArray(), x => x);
        AssertFollows([.. Enumerable.Range(0, 400_000).Select(_ => random.Uniform())], x => x);
    }

    // Lags 1 to 7 pair lanes, 16 pairs the sine and cosine of one draw, and 32 the draws of one generator.
    [Fact]
    public void Lanes_and_neighbouring_draws_are_uncorrelated() =>
        Assert.All(Enumerable.Range(1, 33), lag => AssertUncorrelated(Sample[..(1 << 19)], Sample[lag..((1 << 19) + lag)]));

    [Fact]
    public void Seeds_players_and_steps_are_uncorrelated()
    {
        // The first numbers of many streams, where a weak seeding would show.
        static double[] Openings(ulong seed, int player, int firstStep) =>
            [.. Enumerable.Range(firstStep, 4096).SelectMany(step => Gaussian(new NoiseKey(seed).With(player).With(step), 32))];

        var reference = Openings(0, 0, 0);
        AssertUncorrelated(reference, Openings(1, 0, 0));
        AssertUncorrelated(reference, Openings(0, 1, 0));
        AssertUncorrelated(reference, Openings(0, 0, 1));
        AssertUncorrelated(Openings(1, 0, 0), Openings(0, 1, 0));
        AssertFollows(reference, x => Normal.CDF(0, 1, x));
    }

    internal static double[] Gaussian(NoiseKey key, int count)
    {
        var blocks = new Block[(Points.BlocksFor(count) + NoiseStream.GaussianBatch - 1) & -NoiseStream.GaussianBatch];
        new NoiseStream(key).FillGaussian(blocks);
        return Points.Flat(blocks)[..count].ToArray();
    }

    private static void AssertUncorrelated(double[] first, double[] second)
    {
        var bound = Errors / Math.Sqrt(first.Length);
        Assert.Equal(0, Correlation.Pearson(first, second), bound);
        Assert.Equal(0, Correlation.Pearson(first.Select(Math.Abs), second.Select(Math.Abs)), bound);
    }

    private static void AssertFollows(double[] sample, Func<double, double> distribution)
    {
        var distance = sample.Order().Select((x, i) => Math.Abs(distribution(x) - ((i + 0.5) / sample.Length))).Max();

        // Kolmogorov's distribution passes 1.95 once in a thousand.
        Assert.InRange(distance * Math.Sqrt(sample.Length), 0, 1.95);
    }
}
