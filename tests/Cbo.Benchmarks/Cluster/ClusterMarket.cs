using Cbo.Benchmarks.Runner;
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
            var run = await CompareAsync(name, "");
            var seconds = run.Status == "equilibrium" ? run.WallSeconds : double.NaN;
            figures.Add(Figure.AtMost($"{name}, 10,000 firms, verified after {run.Json["rounds"]} rounds", seconds, 180, "s"));
        }

        // The adaptive method's rounds are of several kinds, in a mix that changes with the market. These are all alike.
        await CompareAsync("isoelastic-market", "--method paper --no-verify --particles 256 --steps 200");
        return figures;

        async Task<Measurement> CompareAsync(string name, string flags)
        {
            var small = await SolveAsync(name, $"{flags} --set n=1000");
            var large = await SolveAsync(name, $"{flags} --set n=10000");
            var what = $"{name}, {large.Run.Json["method"]}";
            var (time, bytes) = (large.Seconds / small.Seconds, large.Bytes / small.Bytes);
            figures.AddRange(
                Figure.AtMost($"{what}: time per round, over the {1000 * small.Seconds:G3} ms of 1000 firms", time, 12, "times"),
                Figure.AtMost($"{what}: bytes per round, over the {small.Bytes / 1000:G3} kB of 1000 firms", bytes, 12, "times"));
            return large.Run;
        }

        async Task<(Measurement Run, double Seconds, double Bytes)> SolveAsync(string name, string flags)
        {
            var before = await SentAsync(cluster);
            var run = bench.SolveOn(cluster, Bench.Game(name), flags);
            var rounds = (double)run.Json["rounds"]!;
            return (run, run.SolveSeconds / rounds, (await SentAsync(cluster) - before) / rounds);
        }
    }

    private static async Task<double> SentAsync(ProcessCluster cluster) =>
        (await Task.WhenAll(cluster.Nodes.Select(node => cluster.MetricAsync(node, "sent_bytes")))).Sum();
}
