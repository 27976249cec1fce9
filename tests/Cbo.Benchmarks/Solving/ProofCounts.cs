using System.Diagnostics;
using System.Text.Json.Nodes;
using Cbo.Benchmarks.Runner;
using Cbo.Games;
using Cbo.Model;
using Cbo.Rounds;
using Cbo.Solving;
using MathNet.Numerics.Statistics;

namespace Cbo.Benchmarks.Solving;

/// <summary>How many games of tests/games are proved, and what proofs cost. It runs in this process, on one thread.</summary>
internal sealed class ProofCounts : IBenchmark
{
    private static readonly SolverSettings Usual = new(), Proving = new() { Prove = true };

    public string Name => "proofs";

    public IEnumerable<Figure> Measure(Bench bench)
    {
        var folder = Path.Combine(Bench.Repository, "tests", "games");
        var known = JsonNode.Parse(File.ReadAllText(Path.Combine(folder, "answers.json")))!.AsObject();
        var solvable = GamesWhere(answer => answer["equilibria"]!.AsArray().Count > 0);
        yield return Figure.AtLeast($"Proved by default, of {solvable.Length} solvable games", Proved(solvable, Usual), 75, "");
        yield return Figure.AtLeast("Proved with --prove", Proved(solvable, Proving), 82, "");

        var without = GamesWhere(answer => (string?)answer["why"] == "none");
        var planar = Array.FindAll(without, game =>
            game.Variables.Count == 2 && game.Variables.All(variable => double.IsFinite(variable.Max - variable.Min)));
        yield return Figure.Plain($"Proved by default to have none, of {without.Length}", NoneProved(without, Usual), "");
        yield return Figure.AtLeast(
            "Of those with two bounded variables, proved with --prove", NoneProved(planar, Proving), planar.Length, "");

        // The code is warm by now, which leaves the work itself.
        var seconds = Array.ConvertAll(solvable, game => Bench.Medians(
            3, each => each, () => Seconds(game, Usual), () => Seconds(game, Usual with { SkipsProofs = true })));
        var ratio = seconds.Select(pair => pair[0]).Median() / seconds.Select(pair => pair[1]).Median();
        yield return Figure.AtMost("Median solve with proofs, over the median without", ratio, 1.5, "times");

        GameModel[] GamesWhere(Func<JsonNode, bool> suits) => [.. known.Where(each => suits(each.Value!))
            .Select(each => Path.Combine(folder, each.Key + ".toml"))
            .Select(path => GameLoader.Compile(new GameSource(path, File.ReadAllText(path))))];
    }

    private static int Proved(GameModel[] games, SolverSettings settings) =>
        games.Count(game => Solve(game, settings) is { Verdict: Verdict.Equilibrium, Proved: true });

    private static int NoneProved(GameModel[] games, SolverSettings settings) =>
        games.Count(game => Solve(game, settings).NoneExists);

    private static double Seconds(GameModel game, SolverSettings settings)
    {
        var start = Stopwatch.GetTimestamp();
        Solve(game, settings);
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    private static Solution Solve(GameModel game, SolverSettings settings) =>
        DirectEngine.Run(Methods.Create(game, settings), new DirectOptions(Threads: 1), default).Solution;
}
