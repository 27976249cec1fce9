using Cbo.Benchmarks.Runner;
using Cbo.Benchmarks.Solving;
using Cbo.Testing;

namespace Cbo.Benchmarks.Cluster;

/// <summary>Markets of 1000 and 10,000 firms on two nodes.</summary>
internal sealed class ClusterMarket : IBenchmark
{
    public string Name => "cluster-market";

    public IEnumerable<Figure> Measure(Bench bench) => MeasureAsync(bench).Result;

    private static async Task<List<Figure>> MeasureAsync(Bench bench)
    {
        await using var cluster = await bench.StartClusterAsync(nodes: 2);
        var figures = new List<Figure>();
        foreach (var name in (string[])["isoelastic-market", "linear-market"])
        {
            var (small, large) = (await SolveAsync(name, 1000), await SolveAsync(name, 10_000));
            var seconds = large.Run.Status == "equilibrium" ? large.Run.WallSeconds : double.NaN;
            figures.AddRange(
                Figure.AtMost($"{name}, 10,000 firms, solved and verified ({large.Run.Json["rounds"]} rounds)", seconds, 180, "s"),
                Figure.AtMost($"Time per round, over the {1000 * small.Seconds:G3} ms of 1000 firms", large.Seconds / small.Seconds, 12, "times"),
                Figure.AtMost($"Bytes per round, over the {small.Bytes / 1000:G3} kB of 1000 firms", large.Bytes / small.Bytes, 12, "times"));
        }

        return figures;

        async Task<(Measurement Run, double Seconds, double Bytes)> SolveAsync(string name, int firms)
        {
            var before = await SentAsync(cluster);
            var run = bench.SolveOn(cluster, Markets.Game(name), $"--set n={firms}");
            var rounds = (double)run.Json["rounds"]!;
            return (run, run.SolveSeconds / rounds, (await SentAsync(cluster) - before) / rounds);
        }
    }

    private static async Task<double> SentAsync(ProcessCluster cluster) =>
        (await Task.WhenAll(cluster.Nodes.Select(node => cluster.MetricAsync(node, "sent_bytes")))).Sum();
}
