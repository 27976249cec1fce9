using Cbo.Benchmarks.Runner;
using MathNet.Numerics.Statistics;

namespace Cbo.Benchmarks.Solving;

/// <summary>The paper's largest run: 4 firms, 5 goods, 10,000 particles and 1000 steps.</summary>
internal sealed class LargeRun : IBenchmark
{
    private const string Flags =
        "--method paper --particles 10000 --steps 1000 --dt 1e-3 --lambda 5.5 --sigma 1 --alpha 1e10 --no-verify";
    private const string Direct = Flags + " --engine direct";

    public string Name => "large-run";

    public IEnumerable<Figure> Measure(Bench bench)
    {
        var numpyRuns = new List<double>();
        var runs = Bench.Medians(9, run => run.SolveSeconds,
            () =>
            {
                // In turn with the others, since a shared machine's speed drifts.
                numpyRuns.Add((double)bench.Python("numpy_baseline.py").Json["seconds"]!);
                return bench.Solve("oligopoly", Direct + " --threads 1");
            },
            () => bench.Solve("oligopoly", Direct + " --threads 2"),
            () => bench.Solve("oligopoly", Flags + " --threads 2"),
            () => bench.Solve(Bench.Game("oligopoly"), Direct + " --threads 2"),
            () => bench.Solve("oligopoly", Direct + " --threads 2", ("DOTNET_EnableAVX512", "0")));
        var (one, two, actors, written, narrow) = (runs[0], runs[1], runs[2], runs[3], runs[4]);
        var numpy = numpyRuns.Median();

        yield return Figure.Plain("NumPy", numpy, "s");
        yield return Figure.Plain("Direct engine, one thread", one.SolveSeconds, "s");
        yield return Figure.Plain("Direct engine, two threads", two.SolveSeconds, "s");
        yield return Figure.AtLeast("Speed over NumPy's, one thread", numpy / one.SolveSeconds, 11, "times");
        yield return Figure.AtLeast("Speed over NumPy's, two threads", numpy / two.SolveSeconds, 20, "times");
        yield return Figure.AtLeast("Speed over NumPy's, on the actors", numpy / actors.SolveSeconds, 12, "times");
        yield return Figure.AtMost("Time on the actors, over direct", actors.SolveSeconds / two.SolveSeconds, 1.25, "times");
        yield return Figure.AtMost("Time as a game file, over built in", written.SolveSeconds / two.SolveSeconds, 1.5, "times");
        yield return Figure.AtMost("Time without AVX-512, over with", narrow.SolveSeconds / two.SolveSeconds, 1.7, "times");
        var fingerprints = new[] { one, two, actors, narrow }.Select(run => run.Fingerprint).Distinct();
        yield return Figure.Holds("One fingerprint for all threads, engines and widths", fingerprints.Count() == 1);
    }
}
