using Cbo.Benchmarks.Runner;

namespace Cbo.Benchmarks.Solving;

/// <summary>Games from tables at full size, as whole processes. models.py makes their data and judges them.</summary>
internal sealed class Models : IBenchmark
{
    private const double Tolerance = 1e-5;

    // A solve that takes this many times its target is ended.
    private const double Patience = 3;

    private static readonly Model[] Constrained =
        [new("market", 5), new("charging", 10), new("routing", 5), new("climate", 5), new("logit", 3)];

    private static readonly Model[] Networks = [new("ripples", 60, Flags: ["--set", "ripples=0.5"]), new("million", 60, 3000)];

    public string Name => "models";

    public IEnumerable<Figure> Measure(Bench bench)
    {
        foreach (var model in Constrained)
        {
            const double Growth = 30;
            Trial[] trials = [.. Enumerable.Range(0, 3).Select(seed => Try(bench, model, size: 1, seed, model.Seconds))];
            var large = Try(bench, model, size: 10, seed: 0, Growth * model.Seconds / Patience);
            foreach (var figure in AgainstTargets(model, trials))
                yield return figure;
            yield return Figure.Holds($"{model.Name}, ten times the size: right ({large.Outcome})", large.IsRight);
            yield return Figure.AtMost("Its time, over the first's", large.Seconds / trials[0].Seconds, Growth, "times");
        }

        foreach (var model in Networks)
        {
            const double Growth = 12;
            var (small, full) = (Try(bench, model, size: 0.1, seed: 0, model.Seconds), Try(bench, model, 1, 0, model.Seconds));
            foreach (var figure in AgainstTargets(model, [full]))
                yield return figure;
            yield return Figure.Holds($"{model.Name}, a tenth of the size: right ({small.Outcome})", small.IsRight);
            yield return Figure.AtMost("Time for ten times that size", full.Seconds / small.Seconds, Growth, "times");
            yield return Figure.AtMost("Memory for ten times that size", full.Megabytes / small.Megabytes, Growth, "times");
        }
    }

    private static Figure[] AgainstTargets(Model model, Trial[] trials) =>
    [
        Figure.Holds(
            $"{model.Name}: right ({string.Join("; ", trials.Select(trial => trial.Outcome))})",
            trials.All(trial => trial.IsRight)),
        Figure.AtMost("Its longest time", trials.Max(trial => trial.Seconds), model.Seconds, "s"),
        Figure.AtMost("Its peak memory", trials.Max(trial => trial.Megabytes), model.Megabytes, "MB"),
    ];

    private static Trial Try(Bench bench, Model model, double size, int seed, double targetSeconds)
    {
        var (script, folder) = (Path.Combine("models", "models.py"), Path.Combine(bench.Scratch, model.Name));
        string[] instance = [model.Name, folder, "--size", $"{size}", "--seed", $"{seed}"];
        bench.Python(script, instance);

        // A store of its own, so that no run pays for the tables of earlier ones.
        string[] arguments = [Path.Combine(folder, "game.toml"), "--store", Path.Combine(folder, "runs.db")];
        var run = bench.Attempt([.. arguments, .. model.Flags ?? []], Patience * targetSeconds);
        File.WriteAllText(Path.Combine(folder, "answer.json"), run.Output);
        var error = run.ExitCode == 0 ? double.Parse(bench.Python(script, [.. instance, "--judge"]).Output, null) : double.NaN;
        Directory.Delete(folder, recursive: true);
        var outcome = run.ExitCode == 0 ? $"error {error:0e0}" : $"exit {run.ExitCode}";
        return new(error <= Tolerance, outcome, run.WallSeconds, run.PeakMegabytes);
    }

    private sealed record Model(string Name, double Seconds, double Megabytes = 1000, string[]? Flags = null);

    private sealed record Trial(bool IsRight, string Outcome, double Seconds, double Megabytes);
}
