using System.Diagnostics;
using Cbo.Benchmarks.Runner;
using Cbo.Testing;

namespace Cbo.Benchmarks.Cluster;

/// <summary>The longest that a run goes without passing its best round so far, as a surviving node reports it.</summary>
internal sealed class Failover : IBenchmark
{
    private const string Endless = "game=oligopoly&method=paper&particles=100000&dt=1e-6&steps=1e9";

    private static readonly TimeSpan Settled = TimeSpan.FromSeconds(3);

    public string Name => "failover";

    public IEnumerable<Figure> Measure(Bench bench)
    {
        // The barrier is on the younger node, and sharding's coordinators are on the older.
        foreach (var (whose, victim) in ((string, int)[])[("the oldest node", 0), ("the barrier's node", 1)])
        {
            yield return Figure.AtMost($"Stall after kill -9 of {whose}", StallAsync(bench, victim, kill: true).Result, 25, "s");
            yield return Figure.AtMost($"Stall after SIGTERM to {whose}", StallAsync(bench, victim, kill: false).Result, 5, "s");
        }
    }

    private static async Task<double> StallAsync(Bench bench, int victim, bool kill)
    {
        await using var cluster = await bench.StartClusterAsync(nodes: 2);
        var (node, witness) = (cluster.Nodes[victim], cluster.Nodes[1 - victim]);
        await cluster.SubmitAsync(witness, "a", Endless);
        await ProcessCluster.UntilAsync("the run is under way", async () => await cluster.RoundsAsync(witness, "a") > 500);

        if (!kill)
            node.Terminate();
        var ended = kill ? node.KillAsync() : node.ExitAsync();
        var (best, longest, stall, steady) = (0L, TimeSpan.Zero, Stopwatch.StartNew(), new Stopwatch());
        await ProcessCluster.UntilAsync("the run goes on without the node", async () =>
        {
            if (await cluster.RoundsAsync(witness, "a") is var done && done <= best)
                return false;

            (best, longest) = (done, stall.Elapsed > longest ? stall.Elapsed : longest);
            stall.Restart();
            if (ended.IsCompleted)
                steady.Start();
            return steady.Elapsed > Settled;
        });
        return longest.TotalSeconds;
    }
}
