using Cbo.Benchmarks.Runner;
using Cbo.Testing;

namespace Cbo.Benchmarks.Cluster;

/// <summary>Runs of next to no work, which choose their own nodes, on a cluster of one and then of four.</summary>
internal sealed class CheapRuns : IBenchmark
{
    private static readonly (string What, string Game, string Flags)[] Runs =
    [
        ("3000 tiny rounds", "oligopoly", "--method paper --no-verify --dt 1e-4 --set players=8 --particles 8 --steps 3000"),
        ("The five-firm market", Path.Combine(Bench.Repository, "examples", "cournot.toml"), ""),
    ];

    public string Name => "cheap-runs";

    public IEnumerable<Figure> Measure(Bench bench) => MeasureAsync(bench).Result;

    private static async Task<List<Figure>> MeasureAsync(Bench bench)
    {
        await using var cluster = await bench.StartClusterAsync(nodes: 1, spreads: false);
        var one = Medians(bench, cluster);
        await cluster.AddNodesAsync(3);
        var four = Medians(bench, cluster);

        var figures = new List<Figure>();
        foreach (var ((what, _, _), alone, among) in Runs.Zip(one, four))
        {
            var (whole, rounds) = (among.WallSeconds / alone.WallSeconds, among.SolveSeconds / alone.SolveSeconds);
            figures.Add(Figure.AtMost($"{what}: the command on four nodes, over {alone.WallSeconds:G3} s", whole, 1.2, "times"));
            figures.Add(Figure.Plain($"Its rounds alone, over {1000 * alone.SolveSeconds:G3} ms", rounds, "times"));
        }

        return figures;
    }

    private static Measurement[] Medians(Bench bench, ProcessCluster cluster)
    {
        var solves = Array.ConvertAll(Runs, Func<Measurement> (run) => () => bench.SolveOn(cluster, run.Game, run.Flags));

        // Nodes live for days, so the first runs, in which each compiles its code, are left out.
        Bench.Medians(1 + (2 * cluster.Nodes.Count), run => run.WallSeconds, solves);
        return Bench.Medians(7, run => run.WallSeconds, solves);
    }
}
