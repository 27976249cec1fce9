using Cbo.Benchmarks.Runner;

namespace Cbo.Benchmarks.Cluster;

/// <summary>
/// "ripples" on two one-thread nodes, which the run chooses for itself. Two unconnected processes solve the same game each,
/// since half a network would take other rounds, and so the machine allows one solve in half their time.
/// </summary>
internal sealed class RipplesSpeedup : IBenchmark
{
    public string Name => "cluster-ripples";

    public IEnumerable<Figure> Measure(Bench bench) => MeasureAsync(bench).Result;

    private static async Task<Figure[]> MeasureAsync(Bench bench)
    {
        var game = bench.Model("ripples", ModelFiles.NetworkSize);
        var apart = bench.SolveTwiceAtOnce(game, $"{ModelFiles.Ripples} --engine direct --threads 1");
        await using var cluster = await bench.StartClusterAsync(nodes: 2, spreads: false);
        var together = bench.SolveOn(cluster, game, ModelFiles.Ripples);
        var what = $"Speed of two nodes ({together.SolveSeconds:G3} s), of that of two unconnected processes";
        return
        [
            Figure.AtLeast(what, 100 * apart.SolveSeconds / 2 / together.SolveSeconds, 90, "%"),
            Figure.Holds("One fingerprint", together.Fingerprint == apart.Fingerprint),
        ];
    }
}
