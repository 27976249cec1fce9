using Cbo.Benchmarks.Runner;

namespace Cbo.Benchmarks.Cluster;

internal sealed class ClusterModels : IBenchmark
{
    public string Name => "cluster-models";

    public IEnumerable<Figure> Measure(Bench bench) =>
        ((string[])["market", "charging"]).SelectMany(name => LostNode.MeasureAsync(bench, name, size: 1).Result);
}

internal sealed class ClusterMillion : IBenchmark
{
    public string Name => "cluster-million";

    public IEnumerable<Figure> Measure(Bench bench) => LostNode.MeasureAsync(bench, "million", ModelFiles.NetworkSize).Result;
}

/// <summary>Whole commands on two nodes, undisturbed and with kill -9 of the barrier's node after the first round.</summary>
internal static class LostNode
{
    /// <summary>The longest that the benchmark "failover" has measured.</summary>
    private const double FailoverSeconds = 13;

    public static async Task<Figure[]> MeasureAsync(Bench bench, string name, double size)
    {
        var game = bench.Model(name, size);
        var direct = bench.Solve(game, "--engine direct").WithoutPlayers();
        var (calm, _) = await SolveAsync(bench, game, kills: false);
        var (disturbed, recoveries) = await SolveAsync(bench, game, kills: true);
        return
        [
            Figure.Plain($"{name}: undisturbed, against {direct.WallSeconds:G3} s on the direct engine", calm.WallSeconds, "s"),
            Figure.Plain($"The client's peak memory, against {direct.PeakMegabytes:N0} MB there", calm.PeakMegabytes, "MB"),
            Figure.AtMost("With a node killed", disturbed.WallSeconds, (3 * calm.WallSeconds) + FailoverSeconds, "s"),
            Figure.Holds("The kill set the run back", recoveries > 0),
            Figure.Holds(
                "Both have the direct engine's fingerprint",
                calm.Fingerprint == direct.Fingerprint && disturbed.Fingerprint == direct.Fingerprint),
        ];
    }

    private static async Task<(Measurement Run, int Recoveries)> SolveAsync(Bench bench, string game, bool kills)
    {
        // A cluster's first barrier is on its younger node.
        await using var cluster = await bench.StartClusterAsync(nodes: 2);
        var client = Task.Run(() => bench.SolveOn(cluster, game, "").WithoutPlayers());
        while (kills && !client.IsCompleted && await cluster.MetricAsync(cluster.Nodes[1], "rounds") == 0)
            await Task.Delay(50);
        if (kills)
            await cluster.Nodes[1].KillAsync();
        return (await client, (await cluster.GetAsync(cluster.Nodes[0], "recoveries")).AsArray().Count);
    }
}
