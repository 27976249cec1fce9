using Cbo.Benchmarks.Runner;

namespace Cbo.Benchmarks.Sweeps;

/// <summary>A sweep as users make them: every cell is a small market, solved and checked with the default settings.</summary>
internal sealed class SolvedCells : IBenchmark
{
    private const int Cells = 5000;

    public string Name => "market-sweep";

    public IEnumerable<Figure> Measure(Bench bench)
    {
        var market = Path.Combine(Bench.Repository, "examples", "cournot.toml");
        var flags = $"--vary elasticity=lin:1.05:2:{Cells} --engine direct --out markets";
        var run = Bench.Medians(3, run => run.WallSeconds, () => bench.Cbo("sweep", market, flags))[0];
        var rows = File.ReadLines(Path.Combine(bench.Scratch, "markets", "cells.csv"));
        yield return Figure.AtMost($"Each of {Cells:N0} cells, direct, whole process", 1000 * run.WallSeconds / Cells, 2, "ms");
        yield return Figure.Holds(
            "Each is an equilibrium", rows.Count(row => row.Contains(",equilibrium,", StringComparison.Ordinal)) == Cells);
    }
}
