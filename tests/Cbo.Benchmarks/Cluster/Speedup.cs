using Cbo.Benchmarks.Runner;

namespace Cbo.Benchmarks.Cluster;

/// <summary>Two one-thread nodes against one, with checkpoints as usual. The database shares the machine's cores.</summary>
internal sealed class Speedup : IBenchmark
{
    private const string Paper = "--method paper --no-verify --dt 1e-4";

    private static readonly string Costly = Path.Combine(Bench.Repository, "tests", "Cbo.Benchmarks", "Cluster", "costly.toml");

    public string Name => "two-nodes";

    public IEnumerable<Figure> Measure(Bench bench) => MeasureAsync(bench).Result;

    private static async Task<Figure[]> MeasureAsync(Bench bench)
    {
        await using var cluster = await bench.StartClusterAsync(nodes: 1);
        var one = Medians();
        await cluster.AddNodesAsync(1);
        var two = Medians();
        return
        [
            Figure.AtLeast($"Two nodes over one ({one[0].SolveSeconds:G3} s), with a costly objective", Gain(0), 1.7, "times"),
            Figure.Plain($"Two nodes over one ({one[1].SolveSeconds:G3} s), with a cheap objective", Gain(1), "times"),
            Figure.Holds("The same fingerprints", one.Zip(two).All(runs => runs.First.Fingerprint == runs.Second.Fingerprint)),
        ];

        double Gain(int game) => one[game].SolveSeconds / two[game].SolveSeconds;

        Measurement[] Medians() => Bench.Medians(
            3,
            run => run.SolveSeconds,
            () => bench.SolveOn(cluster, Costly, $"{Paper} --particles 60000 --steps 150"),
            () => bench.SolveOn(cluster, "oligopoly", $"{Paper} --set goods=20 --particles 20000 --steps 1000"));
    }
}
