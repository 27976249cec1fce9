using Cbo.Benchmarks.Runner;
using MathNet.Numerics.Statistics;

namespace Cbo.Benchmarks.Cluster;

/// <summary>Two one-thread nodes against one, with checkpoints as usual. The database shares the machine's cores.</summary>
internal sealed class Speedup : IBenchmark
{
    private const string Paper = "--method paper --no-verify --dt 1e-4";
    private const string Whole = Paper + " --particles 60000 --steps 150";
    private const string Half = Paper + " --particles 30000 --steps 150 --engine direct --threads 1";

    private static readonly string Game = Bench.Game("costly");

    public string Name => "two-nodes";

    public IEnumerable<Figure> Measure(Bench bench) => MeasureAsync(bench).Result;

    private static async Task<Figure[]> MeasureAsync(Bench bench)
    {
        // One node is timed before the second joins and after it leaves, since the machine's speed drifts.
        await using var cluster = await bench.StartClusterAsync(nodes: 1, spreads: false);
        var one = Runs(3, beside: () => { });
        await cluster.AddNodesAsync(1);
        var unconnected = new List<double>();
        var two = Runs(5, beside: () => unconnected.Add(bench.SolveTwiceAtOnce(Game, Half).SolveSeconds));
        cluster.Nodes[1].Terminate();
        await cluster.Nodes[1].ExitAsync();
        one.AddRange(Runs(3, beside: () => { }));

        var (alone, together) = (one.Select(run => run.SolveSeconds).Median(), two.Select(run => run.SolveSeconds).Median());
        return
        [
            Figure.AtLeast($"Speed of two nodes over one ({alone:G3} s)", alone / together, 1.7, "times"),
            Figure.Plain("Of two unconnected processes, each with half the particles", alone / unconnected.Median(), "times"),
            Figure.Holds("One fingerprint", one.Concat(two).DistinctBy(run => run.Fingerprint).Count() == 1),
        ];

        // Nodes live for days, so a new one's first run, in which it compiles its code, is left out.
        List<Measurement> Runs(int count, Action beside)
        {
            bench.SolveOn(cluster, Game, Paper + " --particles 60000 --steps 30");
            var runs = new List<Measurement>();
            while (runs.Count < count)
            {
                runs.Add(bench.SolveOn(cluster, Game, Whole));
                beside();
            }

            return runs;
        }
    }
}
