using Cbo.Solving;
using Cbo.Tests.Solving;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Cbo.Tests.Paper;

/// <summary>V after the last step, against figures measured with the authors' own program.</summary>
public class PublishedVarianceTests
{
    [Theory]
    [InlineData(40, 1e-6, 5000.005, 0.1, 1e-4, 100, 200, 11, 15, 20)]
    [InlineData(40, 1e7, 5000.005, 0.1, 1e-4, 100, 400, 3.4e-11, 8.9e-11, 5.7e-9)]
    [InlineData(400, 1e3, 5000.005, 0.1, 1e-4, 100, 100, 2.6e-7, 3.2e-7, 7e-7)]
    [InlineData(400, 1e7, 5000.005, 0.1, 1e-4, 100, 100, 3e-11, 3.5e-11, 5e-11)]
    [InlineData(400, 1e7, 500.005, 0.1, 1e-4, 100, 100, 0.0038, 0.0039, 0.004)]
    [InlineData(1000, 1e6, 10, 1, 1e-2, 10, 100, 15, 15, 16)]
    [InlineData(1000, 1e6, 10, 7, 1e-2, 10, 100, 930, 1100, 1400)]
    public void Rastrigin_quartiles_agree(
        long particles, double alpha, double lambda, double sigma, double dt, long steps, int runs, double lower,
        double median, double upper)
    {
        const int Runs = 400;
        var settings =
            Solver.Paper with { Particles = particles, Alpha = alpha, Lambda = lambda, Sigma = sigma, Dt = dt, Steps = steps };
        var variances = Variances("rastrigin", settings, Runs);

        // Both samples' quartiles are uncertain, and the published ones are rounded to two digits.
        foreach (var (share, published) in (ReadOnlySpan<(double, double)>)[(0.25, lower), (0.5, median), (0.75, upper)])
        {
            var margin = Normal.InvCDF(0, 1, 0.999) * Math.Sqrt(share * (1 - share) * ((1.0 / runs) + (1.0 / Runs)));
            var rounding = Math.Pow(10, Math.Floor(Math.Log10(published)) - 1) / 2;
            Assert.InRange(
                published, variances.Quantile(share - margin) - rounding, variances.Quantile(share + margin) + rounding);
        }
    }

    [Fact]
    public void Small_swarms_end_at_each_Rastrigin_equilibrium_as_often_as_published()
    {
        var variances = Variances("rastrigin",
            Solver.Paper with { Particles = 40, Alpha = 1e7, Lambda = 5000.005, Sigma = 0.1, Dt = 1e-4, Steps = 100 }, 1000);

        // Three standard errors of the difference between samples of 400 and 1000.
        Assert.Equal(0.76, variances.Count(variance => variance < 1e-3) / 1000.0, 0.076);
        Assert.Equal(0.17, variances.Count(variance => Math.Abs(variance - 1.554) < 0.01) / 1000.0, 0.067);
    }

    [Theory]
    [InlineData(5.5, false, 0.11, 0.13)]
    [InlineData(5.5, true, 4.5, 5.5)]
    [InlineData(50.5, false, 4.5e-4, 5.5e-4)]
    [InlineData(50.5, true, 3.5e-4, 4.5e-4)]
    public void The_large_oligopoly_runs_agree(double lambda, bool isIsotropic, double from, double to)
    {
        var noise = isIsotropic ? NoiseKind.Isotropic : NoiseKind.Anisotropic;
        var settings = Solver.Paper with
        {
            Particles = 10_000,
            Alpha = 1e10,
            Lambda = lambda,
            Sigma = 1,
            Dt = 1e-3,
            Steps = 1000,
            Noise = noise,
        };

        // The published figures are of a few runs each, and at the larger lambda V varies tenfold from run to run.
        double[] variances =
            [.. Enumerable.Range(0, 9).SelectMany(run =>
                Variances("oligopoly", settings with { Seed = (ulong)run }, 1, ("instance", run)))];
        Assert.True(variances.Min() <= to && variances.Max() >= from, string.Join(", ", variances));
        Assert.InRange(variances.Median(), from / 2, to * 2);
    }

    [Theory]
    [InlineData(2, 4.7e-5)]
    [InlineData(5, 0.041)]
    [InlineData(10, 1.8)]
    [InlineData(20, 22)]
    public void Swarms_stall_further_away_as_the_goods_grow(int goods, double published)
    {
        var settings =
            Solver.Paper with { Particles = 1000, Alpha = 1e10, Lambda = 5000.005, Sigma = 0.1, Dt = 1e-4, Steps = 15 };
        var variances = Variances("oligopoly", settings, 100, ("goods", goods), ("spread", 3), ("shift", 0.05));

        // Three standard errors of the difference between the medians of 40 runs and of 100.
        Assert.InRange(published, variances.Quantile(0.22), variances.Quantile(0.78));
    }

    private static double[] Variances(string name, SolverSettings settings, int runs, params (string, object)[] overrides)
    {
        var game = Solver.Load(name, overrides);
        return [.. Enumerable.Range(0, runs).Select(seed =>
            game.Solve(settings with { Seed = settings.Seed + (ulong)seed }).Variance!.Value)];
    }
}
