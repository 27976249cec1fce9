using Cbo.Benchmarks.Runner;
using Cbo.Testing;

namespace Cbo.Benchmarks.Cluster;

/// <summary>One player's 2 GB swarm on two nodes: written to a checkpoint, stopped, loaded again and finished.</summary>
internal sealed class HugeSwarm : IBenchmark
{
    /// <summary>With five goods of eight bytes each.</summary>
    private const int Particles = 50_000_000;

    /// <summary>The first checkpoint of so large a swarm comes after half a minute.</summary>
    private const int Steps = 300;

    public string Name => "huge-swarm";

    public IEnumerable<Figure> Measure(Bench bench) => MeasureAsync(bench).Result;

    private static async Task<Figure[]> MeasureAsync(Bench bench)
    {
        var flags = $"--method paper --no-verify --set players=1 --particles {Particles} --steps {Steps}";
        var alone = bench.Solve("oligopoly", $"{flags} --engine direct");

        await using var cluster = await bench.StartClusterAsync(nodes: 2);
        var node = cluster.Nodes[0];
        bench.SolveOn(cluster, "oligopoly", $"{flags} --name a --detach");

        await ProcessCluster.UntilAsync("there is a checkpoint or a result", async () =>
            await cluster.MetricAsync(cluster.Nodes[1], "checkpoints") > 0
            || (string)(await cluster.GetAsync(node, "runs/a"))["state"]! == "finished");
        var checkpoints = await cluster.MetricAsync(cluster.Nodes[1], "checkpoints");
        if (checkpoints > 0)
            await cluster.CancelAsync(node, "a");
        var shared = bench.SolveOn(cluster, "oligopoly", $"{flags} --name a");
        return
        [
            Figure.Plain("Peak resident memory of a single process", alone.PeakMegabytes, "MB"),
            .. cluster.Nodes.Select((each, index) =>
                Figure.AtMost($"Peak resident memory of node {index + 1}", each.PeakBytes / 1e6, 1800, "MB")),
            Figure.Holds("A checkpoint was written and loaded", checkpoints > 0),
            Figure.Holds("The single process's fingerprint", shared.Fingerprint == alone.Fingerprint),
            Figure.Plain($"Time in rounds, against {alone.SolveSeconds:G3} s in the single process", shared.SolveSeconds, "s"),
        ];
    }
}
