using Cbo.Benchmarks.Runner;

namespace Cbo.Benchmarks.Sweeps;

/// <summary>Sweeps of cells that take microseconds each, where all that is not solving shows most.</summary>
internal sealed class TinyCells : IBenchmark
{
    private const string Tiny = "--method paper --no-verify --particles 10 --steps 10 --alpha 1e6";
    private const string Grid = "--vary solver.lambda=log:0.1:100:100 --vary solver.sigma=log:0.1:10:100";

    public string Name => "sweeps";

    public IEnumerable<Figure> Measure(Bench bench)
    {
        var runs = Bench.Medians(3, run => run.WallSeconds,
            () => Sweep("--repeats 1", "one"),
            () => Sweep($"{Grid} --repeats 10 --engine direct", "direct"),
            () => Sweep($"{Grid} --repeats 10", "stored"));
        var (startUp, direct, stored) = (runs[0], runs[1], runs[2]);
        yield return Figure.Plain("Start-up: a sweep of one cell on the embedded store", startUp.WallSeconds, "s");
        yield return Figure.Plain("100,000 tiny cells, direct engine, whole process", direct.WallSeconds, "s");
        yield return Figure.AtMost(
            "The same on the embedded store", stored.WallSeconds, (1.5 * direct.WallSeconds) + startUp.WallSeconds, "s");
        yield return Figure.Holds(
            "Both give the same cells.csv", Read("direct", "cells.csv").SequenceEqual(Read("stored", "cells.csv")));

        foreach (var (engine, tenth) in ((string, Measurement)[])[("direct", direct), ("actors", stored)])
        {
            var million = Sweep($"{Grid} --repeats 100 --engine {engine}", "million");
            yield return Figure.Plain($"1,000,000 cells, {engine}", million.WallSeconds, "s");
            yield return Figure.AtMost("Their peak memory", million.PeakMegabytes, 500, "MB");
            yield return Figure.AtMost("Time for ten times the cells", million.WallSeconds / tenth.WallSeconds, 12, "times");
            yield return Figure.AtMost(
                "Memory for ten times the cells", million.PeakMegabytes / tenth.PeakMegabytes, 12, "times");
        }

        yield return Figure.Plain("Their report.html", Read("million", "report.html").Length / 1e6, "MB");

        Measurement Sweep(string flags, string folder) => bench.Cbo("sweep", "rastrigin", $"{Tiny} {flags} --out {folder}");

        byte[] Read(string folder, string file) => File.ReadAllBytes(Path.Combine(bench.Scratch, folder, file));
    }
}
