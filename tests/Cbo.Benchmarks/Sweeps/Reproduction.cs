using Cbo.Benchmarks.Runner;

namespace Cbo.Benchmarks.Sweeps;

/// <summary>Every experiment of the paper, on a new store, with its figures.</summary>
internal sealed class Reproduction : IBenchmark
{
    public string Name => "reproduce";

    public IEnumerable<Figure> Measure(Bench bench)
    {
        var run = bench.Run(
            bench.Program("Cbo.Node", "cbo"), ["reproduce", "--threads", "2", "--store", "paper.db", "--out", "paper"]);
        yield return Figure.AtMost("cbo reproduce on two threads, whole process", run.WallSeconds, 45, "s");
        yield return Figure.Plain("Its peak memory", run.PeakMegabytes, "MB");
    }
}
