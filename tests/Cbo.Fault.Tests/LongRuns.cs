using System.Globalization;
using Cbo.Actors.Clustering;
using Cbo.Actors.Runtime;
using Cbo.Model;
using Cbo.Rounds;
using Cbo.Solving;

namespace Cbo.Fault.Tests;

/// <param name="Fingerprint">That of the direct engine, undisturbed.</param>
internal sealed record LongRun(string Name, string Query, string Text, string Fingerprint);

/// <summary>
/// A run of each method, grown until it takes this machine long enough for a fault to strike in the middle. They are measured
/// in processor time, which another test's cluster does not change.
/// </summary>
internal static class LongRuns
{
    private const double Seconds = 12;

    /// <summary>The last term gives local optima, so that Newton steps and searches share hundreds of short rounds.</summary>
    private const string Market = """
        [parameters]
        n = FIRMS

        [formulas]
        supply = "sum(q[j] for j in 1..n)"

        [[players]]
        name = "firm"
        for = "i in 1..n"
        variables.q = { min = 0, search = [0, 200] }
        maximize = "q[i] * (1000*n / supply)^(1 / 1.1) - (5 + 3*sin(i)) * q[i] - 0.1 * q[i]^(2 + 0.2*cos(i)) + cos(2*q[i])"
        """;

    /// <summary>
    /// Their barriers share a shard, so that one node is the barrier's node for both. The one that is slow to start comes first.
    /// </summary>
    public static IReadOnlyList<LongRun> Both { get; } = [Adaptive(NameInShardOf("paper")), Paper("paper")];

    /// <summary>How many runs of Rastrigin's game, with 200 particles and 100 steps, take as long as one of those.</summary>
    public static int SweepRows { get; } = CountSweepRows();

    private static int CountSweepRows()
    {
        const int Trials = 500;
        var settings = new SolverSettings { Method = MethodKind.Paper, Particles = 200, Steps = 100, Verify = false };
        var method = new NodeOptions().Build(new(new GameSource("rastrigin", null), settings)).Method;
        var before = ProcessorSeconds();
        for (var trial = 0; trial < Trials; trial++)
            DirectEngine.Run(method, new DirectOptions(Threads: 1), CancellationToken.None);
        return (int)(Trials * Seconds / (ProcessorSeconds() - before));
    }

    private static LongRun Paper(string name)
    {
        var settings = new SolverSettings { Method = MethodKind.Paper, Particles = 100_000, Dt = 1e-4 };
        var (steps, fingerprint) = Grow(50, size => new(new GameSource("oligopoly", null), settings with { Steps = size }));
        return new(name, $"game=oligopoly&method=paper&particles=100000&dt=1e-4&steps={steps}", "", fingerprint);
    }

    private static LongRun Adaptive(string name)
    {
        static string Text(int firms) => Market.Replace("FIRMS", firms.ToString(CultureInfo.InvariantCulture));
        var (firms, fingerprint) = Grow(100, size => new(new GameSource("market.toml", Text(size)), new SolverSettings()));
        return new(name, "method=adaptive", Text(firms), fingerprint);
    }

    private static (int Size, string Fingerprint) Grow(int size, Func<int, SolveRequest> request)
    {
        while (true)
        {
            var (method, before) = (new NodeOptions().Build(request(size)).Method, ProcessorSeconds());
            var solution = DirectEngine.Run(method, new DirectOptions(Threads: 1), CancellationToken.None).Solution;
            var taken = ProcessorSeconds() - before;
            if (taken >= 0.75 * Seconds)
                return (size, solution.Fingerprint);
            size = (int)(size * Math.Min(8, Seconds / taken));
        }
    }

    private static double ProcessorSeconds() => Environment.CpuUsage.TotalTime.TotalSeconds;

    private static string NameInShardOf(string other) => Enumerable.Range(1, int.MaxValue).Select(number => $"adaptive-{number}")
        .First(name => ShardedRegions.Hashed.ShardId(name) == ShardedRegions.Hashed.ShardId(other));
}
