using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Cbo.Benchmarks.Runner;
using Cbo.Games;
using Cbo.Model;
using Cbo.Rounds;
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
            yield return Figure.Plain(
                $"{report.BenchmarkCase.Descriptor.WorkloadMethod.Name}, a particle", report.ResultStatistics!.Median, "ns");

        yield return Figure.Plain("Allocated in a step of 4 swarms of 1000", BytesPerStep(1000), "bytes");

        // The smallest object for every block of eight would be 3 bytes.
        var perParticle = Math.Max(0, BytesPerStep(10_000) - BytesPerStep(1000)) / (4 * 9000.0);
        yield return Figure.AtMost("Allocated for each further particle and step", perParticle, 0.01, "bytes");
    }

    /// <summary>The difference between two runs, which leaves out what is allocated once.</summary>
    private static long BytesPerStep(int particles)
    {
        var game = GameLoader.Compile(new GameSource("oligopoly", null));
        long Allocated(int steps)
        {
            var method = Methods.Create(
                game, new SolverSettings { Method = MethodKind.Paper, Particles = particles, Steps = steps, Verify = false });
            var before = GC.GetAllocatedBytesForCurrentThread();
            DirectEngine.Run(method, new DirectOptions(Threads: 1), CancellationToken.None);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Allocated(1000);
        return (Allocated(1000) - Allocated(600)) / 400;
    }
}
