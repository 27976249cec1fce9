using Cbo.Benchmarks.Runner;

namespace Cbo.Benchmarks.Cluster;

/// <summary>A compute-heavy run on two one-thread nodes and on one, with checkpoints as usual.</summary>
internal sealed class Speedup : IBenchmark
{
    private const string Heavy = "--method paper --no-verify --set goods=20 --particles 20000 --dt 1e-4 --steps ";

    public string Name => "two-nodes";

    public IEnumerable<Figure> Measure(Bench bench) => MeasureAsync(bench).Result;

    private static async Task<Figure[]> MeasureAsync(Bench bench)
    {
        await using var cluster = await bench.StartClusterAsync(nodes: 1);
        var one = Median();
        await cluster.AddNodesAsync(1);
        var two = Median();
        return
        [
            Figure.AtLeast($"Speed of two nodes over one, which takes {one.SolveSeconds:G3} s", one.SolveSeconds / two.SolveSeconds, 1.7, "times"),
            Figure.Holds("The same fingerprint", one.Fingerprint == two.Fingerprint),
        ];

        Measurement Median() => Bench.Medians(3, run => run.SolveSeconds, () => bench.SolveOn(cluster, "oligopoly", Heavy + 1500))[0];
    }
}
