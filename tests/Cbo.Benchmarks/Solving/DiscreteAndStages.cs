using System.Text.Json.Nodes;
using Cbo.Benchmarks.Runner;
using Cbo.Testing;

namespace Cbo.Benchmarks.Solving;

/// <summary>Games with discrete variables or two stages, as whole processes.</summary>
internal sealed class DiscreteAndStages : IBenchmark
{
    private const int Seeds = 10;
    private const double Seconds = 10;

    private static readonly string[] Games = ["discrete/whole-cournot", "stages/stackelberg", "stages/research"];

    public string Name => "stages";

    public IEnumerable<Figure> Measure(Bench bench)
    {
        foreach (var name in Games)
        {
            var game = PathOf($"tests/{name}");
            var runs = Enumerable.Range(0, Seeds)
                .Select(seed => bench.Attempt([game, "--seed", $"{seed}"], 2 * Seconds)).ToArray();
            var right = runs.Count(run => run.ExitCode == 0 && !new AnsweredGame(game).Mistakes(ValuesOf(run)).Any());
            yield return Figure.AtLeast($"{name}: right", right, Seeds, "seeds");
            yield return Figure.AtMost("Its longest time", runs.Max(run => run.WallSeconds), Seconds, "s");
        }

        var list = bench.Attempt([PathOf($"tests/{Games[0]}"), "--equilibria", "20"], 2 * Seconds);
        var listed = list.ExitCode == 0 ? list.Json["equilibria"]!.AsArray().Count : 0;
        yield return Figure.Holds("All seven equilibria of whole-cournot", listed == 7);
        yield return Figure.AtMost("Their time", list.WallSeconds, Seconds, "s");

        var regulator = bench.Attempt([PathOf("examples/regulator"), "--set", "n=100"], 6 * Seconds);
        yield return Figure.Holds("A regulator over 100 firms is solved", regulator.ExitCode == 0);
        yield return Figure.AtMost("Its time", regulator.WallSeconds, Seconds, "s");
    }

    private static string PathOf(string game) => Path.Combine(Bench.Repository, $"{game}.toml");

    private static Dictionary<string, double> ValuesOf(Measurement run) => run.Json["players"]!.AsArray()
        .SelectMany(player => player!["strategy"]!.AsObject()).Concat(run.Json["outputs"] as JsonObject ?? [])
        .ToDictionary(pair => pair.Key, pair => (double)pair.Value!);
}
