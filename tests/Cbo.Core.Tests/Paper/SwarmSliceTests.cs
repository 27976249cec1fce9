using Cbo.Lanes;
using Cbo.Model;
using Cbo.Paper;
using Cbo.Tests.Lanes;
using Cbo.Tests.Solving;

namespace Cbo.Tests.Paper;

public class SwarmSliceTests
{
    private const string Text = """
        [[players]]
        name = "solo"
        variables.a = { start = 1, spread = 2 }
        variables.b = { min = -1, max = 0.5 }
        variables.c = { min = 0, start = 1, spread = 1 }
        minimize = "(a - 1)^2 + sin(3*b) + c*sqrt(a + 1)"
        """;

    public static IEnumerable<object[]> Cases =>
        from count in (int[])[1, 7, 8, 9, 513, 1003]
        from alpha in (double[])[0.5, 1e10]
        from isIsotropic in (bool[])[false, true]
        select new object[] { count, alpha, isIsotropic };

    [Theory]
    [MemberData(nameof(Cases))]
    public void One_step_agrees_with_a_plain_scalar_version(int count, double alpha, bool isIsotropic)
    {
        const double Lambda = 5, Sigma = 2, Dt = 0.04;
        var game = Solver.Parse(Text);
        var domains = Domain.AllOf(game);
        var swarm = new SwarmSlice(domains, count);
        swarm.Scatter(game.Variables, new NoiseKey(3));
        var before = Read(swarm.Particles, count);

        var (report, consensus, key) = (SliceReport.Empty(3), new double[3], new NoiseKey(4));
        swarm.Weigh(game.At([0, 0, 0]).ProblemOf(0), alpha, report);
        Assert.True(SliceReport.TryConsensus([report.Numbers], alpha, domains, consensus));
        swarm.Move(consensus, new StepRule(1 - (Lambda * Dt), Sigma * Math.Sqrt(Dt), isIsotropic), key, report);

        // The square root is undefined for about a sixth of the particles, which must get no weight.
        var costs = before.Select(x => Math.Pow(x[0] - 1, 2) + Math.Sin(3 * x[1]) + (x[2] * Math.Sqrt(x[0] + 1))).ToArray();
        var least = costs.Where(double.IsFinite).Min();
        var weights = costs.Select(cost => double.IsFinite(cost) ? Math.Exp(-alpha * (cost - least)) : 0).ToArray();
        double[] centre =
            [.. Enumerable.Range(0, 3).Select(k => before.Select((x, i) => weights[i] * x[k]).Sum() / weights.Sum())];
        var noise = NoiseTests.Gaussian(key, Points.BlocksFor(count) * 8 * 3);
        var expected = before.Select((x, i) => x.Select((value, k) =>
        {
            var size = isIsotropic ? Math.Sqrt(x.Select((other, j) => Math.Pow(other - centre[j], 2)).Sum()) : value - centre[k];
            var moved = value - (Lambda * (value - centre[k]) * Dt)
                + (Sigma * size * Math.Sqrt(Dt) * noise[(((i / 8 * 3) + k) * 8) + (i % 8)]);
            return Math.Clamp(moved, game.Variables[k].Min, game.Variables[k].Max);
        }).ToArray()).ToArray();

        var after = Read(swarm.Particles, count);
        for (var k = 0; k < 3; k++)
        {
            Assert.Equal(centre[k], consensus[k], 1e-12);
            Assert.All(Enumerable.Range(0, count), i => Assert.Equal(expected[i][k], after[i][k], 1e-12));
            Assert.Equal(expected.Sum(x => x[k] - centre[k]), report.Gaps[k], 1e-9);
            Assert.Equal(expected.Sum(x => Math.Pow(x[k] - centre[k], 2)), report.SquaredGaps[k], 1e-9);
        }
    }

    [Fact]
    public void Slices_merge_to_the_consensus_of_the_whole_swarm()
    {
        var game = Solver.Parse(Text);
        var (domains, problem) = (Domain.AllOf(game), game.At([0, 0, 0]).ProblemOf(0));
        var whole = new SwarmSlice(domains, 48);
        whole.Scatter(game.Variables, new NoiseKey(5));

        double[] ConsensusOf(params int[] sizes)
        {
            var (reports, consensus, first) = (new List<double[]>(), new double[3], 0);
            foreach (var size in sizes)
            {
                var (slice, report) = (new SwarmSlice(domains, size), SliceReport.Empty(3));
                whole.Particles.Slice(first, slice.Particles.Length).CopyTo(slice.Particles);
                first += slice.Particles.Length;
                slice.Weigh(problem, alpha: 2, report);
                reports.Add(report.Numbers);
            }

            Assert.True(SliceReport.TryConsensus([.. reports], alpha: 2, domains, consensus));
            return consensus;
        }

        Assert.Equal(ConsensusOf(48), ConsensusOf(8, 24, 16), (a, b) => Math.Abs(a - b) < 1e-14);
    }

    private static double[][] Read(Span<Block> particles, int count)
    {
        var points = new double[count][];
        for (var i = 0; i < count; i++)
            new Points(particles, 3).Read(i, points[i] = new double[3]);
        return points;
    }
}
