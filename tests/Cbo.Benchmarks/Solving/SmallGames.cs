using Cbo.Benchmarks.Runner;
using MathNet.Numerics.Statistics;

namespace Cbo.Benchmarks.Solving;

/// <summary>The games of tests/games, each in a new process, so that compiling the code counts.</summary>
internal sealed class SmallGames : IBenchmark
{
    public string Name => "small-games";

    public IEnumerable<Figure> Measure(Bench bench)
    {
        var runs = Directory.GetFiles(Path.Combine(Bench.Repository, "tests", "games"), "*.toml")
            .Select(game => bench.Solve(game, "--engine direct")).ToArray();
        var solved = runs.Where(run => run.Status == "equilibrium").ToArray();
        yield return Figure.AtMost(
            $"Median solve time of {runs.Length} games", runs.Select(run => run.SolveSeconds).Median(), 0.1, "s");
        yield return Figure.Plain($"Slowest of the {solved.Length} that were solved", solved.Max(run => run.SolveSeconds), "s");
        yield return Figure.AtMost("Slowest not-found, whole process", runs.Except(solved).Max(run => run.WallSeconds), 10, "s");

        var market = Path.Combine(Bench.Repository, "examples", "cournot.toml");
        var starts = Bench.Medians(9, run => run.WallSeconds,
            () => bench.Solve(market, "--engine direct"),
            () => bench.Solve(market, ""));
        yield return Figure.AtMost("Five firms, whole process, direct", starts[0].WallSeconds, 0.5, "s");
        yield return Figure.AtMost("Five firms, whole process, on the actors", starts[1].WallSeconds, 2, "s");
    }
}
