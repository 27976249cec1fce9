using BenchmarkDotNet.Attributes;
using Cbo.Games;
using Cbo.Lanes;
using Cbo.Model;
using Cbo.Paper;

namespace Cbo.Benchmarks.Kernels;

/// <summary>One firm's step of the large run, in its parts. Times are for each particle, of five coordinates.</summary>
public class SwarmKernels
{
    private const int Particles = 10_000, Goods = 5;

    private readonly SwarmSlice _swarm;
    private readonly PlayerProblem _problem;
    private readonly BlockBuffer _noise = new(200);
    private readonly SliceReport _report = SliceReport.Empty(Goods);
    private readonly double[] _consensus = new double[Goods];

    public SwarmKernels()
    {
        var game = GameLoader.Compile(new GameSource("oligopoly", null));
        _problem = game.At([.. game.Variables.Select(variable => variable.Start ?? 0)]).ProblemOf(0);
        _swarm = new SwarmSlice(Domain.AllOf(game)[..Goods], Particles);
        _swarm.Scatter(game.Variables, new NoiseKey(1));
    }

    [Benchmark(OperationsPerInvoke = Particles)]
    public void Weigh() => _swarm.Weigh(_problem, alpha: 1e10, _report);

    // With no noise let through, so that repeating it does not drive the swarm to subnormal numbers.
    [Benchmark(OperationsPerInvoke = Particles)]
    public void MoveWithItsNoise() =>
        _swarm.Move(_consensus, new StepRule(Keep: 1, Kick: 0, IsIsotropic: false), new NoiseKey(2), _report);

    [Benchmark(OperationsPerInvoke = 100 * 200 * Points.PerBlock / Goods)]
    public void NoiseAlone()
    {
        var stream = new NoiseStream(new NoiseKey(3));
        for (var chunk = 0; chunk < 100; chunk++)
            stream.DrawGaussian(_noise.Span, _noise.Length);
    }
}
