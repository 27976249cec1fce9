using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Cbo.Benchmarks.Runner;
using Cbo.Games;
using Cbo.Solving;

namespace Cbo.Benchmarks.Kernels;

internal sealed class KernelBenchmark : IBenchmark
{
    public string Name => "kernels";

    public IEnumerable<Figure> Measure(Bench bench)
    {
        var config = ManualConfig.CreateEmpty()
            .AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance))
            .AddLogger(NullLogger.Instance)
            .WithArtifactsPath(bench.Scratch);
        foreach (var report in BenchmarkRunner.Run<SwarmKernels>(config).Reports)
            yield return Figure.Plain($"{report.BenchmarkCase.Descriptor.WorkloadMethod.Name}, a particle", report.ResultStatistics!.Median, "ns");

        yield return Figure.Plain("Allocated in a step of 4 swarms of 1000", BytesPerStep(1000), "bytes");
        yield return Figure.AtMost("More allocated with ten times the particles", BytesPerStep(10_000) - BytesPerStep(1000), 0, "bytes");
    }

    /// <summary>The difference between two runs, which leaves out what is allocated once.</summary>
    private static long BytesPerStep(int particles)
    {
        var game = GameLoader.Compile(new GameSource("oligopoly", null));
        long Allocated(int steps)
        {
            var method = Methods.Create(game, new SolverSettings { Method = MethodKind.Paper, Particles = particles, Steps = steps, Verify = false });
            var before = GC.GetAllocatedBytesForCurrentThread();
            DirectEngine.Run(method, new DirectOptions(Threads: 1), CancellationToken.None);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Allocated(1000);
        return (Allocated(1000) - Allocated(600)) / 400;
    }
}
