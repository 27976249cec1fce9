using Cbo.Benchmarks.Runner;
using Cbo.Solving;
using Cbo.Testing;

namespace Cbo.Benchmarks.Solving;

/// <summary>
/// How near joint black boxes come to their equilibria within a budget, over many seeds. Nothing here is timed.
/// </summary>
internal static class Simulations
{
    private const int Seeds = 20, LeastCovered = 17;

    private static IEnumerable<Figure> FiguresOf(BlackBox game, int budget, double percent)
    {
        var equilibria = game.Equilibria();
        var solutions = Enumerable.Range(0, Seeds).AsParallel().AsOrdered()
            .Select(seed => new GameSolver { Threads = 1, Settings = new() { Seed = (ulong)seed, Evaluations = budget } })
            .Select(solver => solver.Solve(game.Build()))
            .ToArray();
        var what = $"{game.Name}, {budget} runs";
        var error = 100 * solutions.Max(solution => game.ErrorOf(solution.Answer, equilibria));
        var estimated = solutions.Count(solution => solution.Verdict == Verdict.Estimated);
        yield return Figure.AtMost($"{what}: largest error", error, percent, "% of range");
        yield return Figure.AtLeast($"{what}: estimated", estimated, Seeds, "seeds");
        if (game.Shocks != Shocks.None)
            yield return Figure.AtLeast($"{what}: regrets within two errors", solutions.Count(IsCovered), LeastCovered, "seeds");

        bool IsCovered(Solution solution) => solution.Answer.Players.Zip(game.TrueRegrets(solution.Answer))
            .All(pair => Math.Abs(pair.First.Check!.Regret - pair.Second) <= 2 * pair.First.Check.RegretError);
    }

    internal sealed class OfTwo : IBenchmark
    {
        public string Name => "simulations-2";

        public IEnumerable<Figure> Measure(Bench bench) =>
            BlackBoxes.OfTwo.SelectMany(game => FiguresOf(game, 300, 0.1)).Concat(FiguresOf(BlackBoxes.P1, 60, 1));
    }

    internal sealed class OfSix : IBenchmark
    {
        public string Name => "simulations-6";

        public IEnumerable<Figure> Measure(Bench bench) => BlackBoxes.OfSix.SelectMany(game => FiguresOf(game, 2000, 0.1));
    }

    internal sealed class Noisy : IBenchmark
    {
        public string Name => "simulations-noisy";

        public IEnumerable<Figure> Measure(Bench bench) => BlackBoxes.Noisy.SelectMany(game => FiguresOf(game, 20_000, 1));
    }
}
