using System.Text.Json.Nodes;
using Cbo.Benchmarks.Runner;
using Cbo.Testing;

namespace Cbo.Benchmarks.Solving;

/// <summary>
/// Mixed strategies at the default tolerance, and all equilibria of a finite game. Times are of the whole process.
/// </summary>
internal sealed class Mixtures : IBenchmark
{
    private const int Size = 10;

    private static readonly string[] Games =
    [
        "none-all-pay", "none-tullock-r3", "none-hide-and-seek", "none-hotelling-undercut", "none-nyz-simplex",
        "mixed/all-pay-unequal", "mixed/bertrand-edgeworth", "mixed/sales", "mixed/contest", "mixed/blotto-soldiers",
    ];

    public string Name => "mixtures";

    public IEnumerable<Figure> Measure(Bench bench)
    {
        var folder = Path.Combine(Bench.Repository, "tests", "games");
        var runs = Games.Select(game => bench.Solve(Path.Combine(folder, game + ".toml"), "--mixed")).ToArray();
        foreach (var (game, run) in Games.Zip(runs))
            yield return Figure.AtMost(Path.GetFileName(game), run.WallSeconds, 10, "s");
        var three = bench.Solve(Path.Combine(folder, "mixed", "all-pay-three.toml"), "--mixed --tolerance 1e-2");
        yield return Figure.AtMost("all-pay-three, to 1e-2", three.WallSeconds, 10, "s");
        yield return Figure.Holds("Each has a checked equilibrium", runs.Append(three).All(run => run.Status == "equilibrium"));

        var (random, path) = (new Random(1), Path.Combine(bench.Scratch, "random.toml"));
        var (first, second) = (SupportEnumeration.RandomPayoffs(Size, random), SupportEnumeration.RandomPayoffs(Size, random));
        File.WriteAllText(path, SupportEnumeration.GameFile(first, second));
        var all = Bench.Medians(3, run => run.WallSeconds, () => bench.Solve(path, "--mixed --equilibria 1000"))[0];
        List<double[]> listed = [.. all.Json["equilibria"]!.AsArray().Select(Probabilities)];
        yield return Figure.AtMost($"All {listed.Count} equilibria of a random {Size} by {Size} game", all.WallSeconds, 2, "s");
        yield return Figure.Holds(
            "They are those of support enumeration",
            SupportEnumeration.AreSame(SupportEnumeration.Equilibria(first, second), listed));
    }

    private static double[] Probabilities(JsonNode? equilibrium)
    {
        var probabilities = new double[2 * Size];
        foreach (var (index, player) in equilibrium!["players"]!.AsArray().Index())
        {
            foreach (var atom in player!["mixture"]!.AsArray())
                probabilities[(index * Size) + (int)(double)atom!["strategy"]![0]! - 1] = (double)atom["probability"]!;
        }

        return probabilities;
    }
}
