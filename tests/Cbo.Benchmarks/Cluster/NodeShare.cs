using Cbo.Benchmarks.Runner;

namespace Cbo.Benchmarks.Cluster;

/// <summary>What a node is sent of the network "million". The shares do not depend on its size, so a tenth will do.</summary>
internal sealed class NodeShare : IBenchmark
{
    public string Name => "node-share";

    public IEnumerable<Figure> Measure(Bench bench) =>
        [.. MeasureAsync(bench, nodes: 4, target: 60).Result, .. MeasureAsync(bench, nodes: 8, target: 40).Result];

    private static async Task<Figure[]> MeasureAsync(Bench bench, int nodes, double target)
    {
        var size = Math.Min(0.1, ModelFiles.NetworkSize);
        var (game, profileBytes) = (bench.Model("million", size), sizeof(double) * 1e6 * size);
        await using var cluster = await bench.StartClusterAsync(nodes);

        // The youngest node has the barrier, and needs the whole game anyway.
        var (barrier, others) = (cluster.Nodes[^1], cluster.Nodes.SkipLast(1).ToArray());
        var run = bench.Solve(game, $"--cluster {barrier.Url}").WithoutPlayers();
        var received = await Task.WhenAll(others.Select(node => cluster.MetricAsync(node, "received_bytes")));
        var share = 100 * received.Max() / (double)run.Json["rounds"]! / profileBytes;
        return
        [
            Figure.AtMost($"{nodes} nodes: the most bytes to one in a mean round, of the profile", share, target, "%"),
            Figure.Holds("All of them had players", received.Min() > received.Max() / 2),
            Figure.Plain(
                $"Their peak memory, against {barrier.PeakBytes / 1e6:N0} MB on the barrier's node",
                others.Max(node => node.PeakBytes) / 1e6, "MB"),
        ];
    }
}
