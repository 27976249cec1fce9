using System.Text.Json.Nodes;
using Cbo.Benchmarks.Runner;

namespace Cbo.Benchmarks.Solving;

/// <summary>
/// The hard games of tests/published, as whole processes. Where a game has other equilibria than the recorded one, an answer
/// that differs from it rests on cbo's own check.
/// </summary>
internal sealed class Published : IBenchmark
{
    private const int Seeds = 5;
    private const double Seconds = 10;
    private const double Tolerance = 1e-4;

    public string Name => "published";

    public IEnumerable<Figure> Measure(Bench bench)
    {
        var folder = Path.Combine(Bench.Repository, "tests", "published");
        foreach (var (name, known) in JsonNode.Parse(File.ReadAllText(Path.Combine(folder, "answers.json")))!.AsObject())
        {
            var game = Path.Combine(folder, $"{name}.toml");
            var runs = Enumerable.Range(0, Seeds)
                .Select(seed => bench.Attempt([game, "--seed", $"{seed}"], 2 * Seconds)).ToArray();
            var solved = runs.Where(run => run.ExitCode == 0 && run.Status == "equilibrium").ToArray();
            var recorded = solved.Count(run => IsAt(run, known!["profile"]!.AsObject()));
            var right = (bool)known!["unique"]! ? recorded : solved.Length;
            yield return Figure.AtLeast($"{name}: right ({recorded} at the recorded equilibrium)", right, Seeds, "seeds");
            yield return Figure.AtMost("Its longest time", runs.Max(run => run.WallSeconds), Seconds, "s");
        }
    }

    private static bool IsAt(Measurement run, JsonObject profile)
    {
        var found = run.Json["players"]!.AsArray().SelectMany(player => player!["strategy"]!.AsObject()).ToDictionary();
        return profile.All(pair =>
            Math.Abs((double)found[pair.Key]! - (double)pair.Value!) <= Tolerance * Math.Max(1, Math.Abs((double)pair.Value!)));
    }
}
