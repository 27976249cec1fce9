using Cbo.Benchmarks.Runner;
using Cbo.Testing;

namespace Cbo.Benchmarks.Cluster;

/// <summary>Starts clusters of the published programs: PostgreSQL, a seed and one-thread nodes, all on this machine.</summary>
internal static class Clusters
{
    /// <param name="spreads">False leaves each run to choose its nodes, as it does for users.</param>
    public static async Task<ProcessCluster> StartClusterAsync(this Bench bench, int nodes, bool spreads = true)
    {
        var setup = new ClusterSetup([bench.Program("Cbo.Node", "cbo")], [bench.Program("Cbo.Seed", "cbo-seed")]);
        var cluster = await ProcessCluster.StartAsync(spreads ? setup : setup with { NodeFlags = [] });
        try
        {
            await cluster.AddNodesAsync(nodes);
            return cluster;
        }
        catch
        {
            await cluster.DisposeAsync();
            throw;
        }
    }

    public static Measurement SolveOn(this Bench bench, ProcessCluster cluster, string game, string arguments) =>
        bench.Solve(game, $"{arguments} --cluster {cluster.Nodes[0].Url}");
}
