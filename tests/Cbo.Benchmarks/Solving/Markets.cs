using Cbo.Benchmarks.Runner;

namespace Cbo.Benchmarks.Solving;

/// <summary>Markets of many unequal firms, solved and verified. Times are of the whole process.</summary>
internal sealed class Markets : IBenchmark
{
    public string Name => "markets";

    public IEnumerable<Figure> Measure(Bench bench)
    {
        foreach (var name in (string[])["linear-market", "isoelastic-market"])
        {
            var game = Bench.Game(name);
            yield return Solved($"{name}, 1000 firms, on the actors", bench.Solve(game, "--set n=1000"), 20);
            var tenth = bench.Solve(game, "--set n=10000 --engine direct");
            var whole = bench.Solve(game, "--set n=100000 --engine direct");
            yield return Solved($"{name}, 100,000 firms, direct", whole, 120);
            yield return Figure.AtMost(
                $"Time, over 10,000 firms' ({tenth.Json["rounds"]} rounds)", whole.WallSeconds / tenth.WallSeconds, 12, "times");
            yield return Figure.AtMost("Memory, over theirs", whole.PeakMegabytes / tenth.PeakMegabytes, 12, "times");
        }

        foreach (var (goods, target) in ((int, double)[])[(20, 1e-8), (100, 1e-6)])
        {
            var run = bench.Solve("oligopoly", $"--set goods={goods} --engine direct");
            yield return Figure.AtMost(
                $"Squared error with {goods} goods, in {run.SolveSeconds:G2} s", (double)run.Json["variance"]!, target, "");
        }
    }

    private static Figure Solved(string what, Measurement run, double seconds) =>
        Figure.AtMost(
            $"{what} ({run.Json["rounds"]} rounds)", run.Status == "equilibrium" ? run.WallSeconds : double.NaN, seconds, "s");
}
