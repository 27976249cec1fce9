using Cbo.Benchmarks.Runner;
using Microsoft.Data.Sqlite;

namespace Cbo.Benchmarks.Solving;

/// <summary>How the paper's method grows in time and memory.</summary>
internal sealed class Scaling : IBenchmark
{
    private const string Paper = "--method paper --no-verify --dt 1e-3 --lambda 5.5";
    private const string Direct = Paper + " --engine direct";

    public string Name => "scaling";

    public IEnumerable<Figure> Measure(Bench bench)
    {
        const string OneSwarm = Direct + " --set players=1 --steps 1000";
        var seconds = Bench.Medians(7, run => run.SolveSeconds,
            () => bench.Solve("oligopoly", OneSwarm + " --particles 1e6 --threads 1"),
            () => bench.Solve("oligopoly", OneSwarm + " --particles 1e6 --threads 2"),
            () => bench.SolveTwiceAtOnce("oligopoly", OneSwarm + " --particles 5e5 --threads 1"))
            .Select(run => run.SolveSeconds).ToArray();
        yield return Figure.AtLeast("A million particles, speed of two threads over one", seconds[0] / seconds[1], 1.7, "times");
        yield return Figure.Plain("Of two unconnected processes, each with half the particles", seconds[0] / seconds[2], "times");

        (string What, string Flag, int Size, string Others)[] dimensions =
        [
            // The swarms take 1.6 MB, 16 MB, 160 MB and 1.6 GB, so the first two steps each leave a level of the cache.
            ("particles", "--particles ", 10_000, "--steps 2000"),
            ("particles", "--particles ", 100_000, "--steps 200"),
            ("particles", "--particles ", 1_000_000, "--steps 100"),
            ("players", "--set players=", 100, "--particles 1000 --steps 500"),
            ("steps", "--steps ", 2000, "--particles 10000"),
        ];
        foreach (var (what, flag, size, rest) in dimensions)
        {
            var runs = Bench.Medians(3, run => run.SolveSeconds,
                () => bench.Solve("oligopoly", $"{Direct} {rest} {flag}{size}"),
                () => bench.Solve("oligopoly", $"{Direct} {rest} {flag}{10 * size}"));
            yield return Figure.AtMost(
                $"Time for ten times {size:N0} {what}", runs[1].SolveSeconds / runs[0].SolveSeconds, 12, "times");
            yield return Figure.AtMost(
                $"Memory for ten times {size:N0} {what}", runs[1].PeakMegabytes / runs[0].PeakMegabytes, 12, "times");
        }

        const double Megabytes = 4 * 5 * 3e6 * sizeof(double) / 1e6;
        var stored = bench.Solve("oligopoly", Paper + " --particles 3e6 --steps 800 --store scaling.db");
        yield return Figure.AtMost(
            $"Peak memory on the actors, with {Megabytes} MB of particles", stored.PeakMegabytes, (1.5 * Megabytes) + 300, "MB");
        yield return Figure.AtLeast("Its checkpoints", CheckpointsIn(Path.Combine(bench.Scratch, "scaling.db")), 1, "");
    }

    private static long CheckpointsIn(string store)
    {
        using var connection = new SqliteConnection(new SqliteConnectionStringBuilder { DataSource = store }.ToString());
        connection.Open();
        using var count = new SqliteCommand("SELECT count(*) FROM journal WHERE manifest = 'chk1'", connection);
        return (long)count.ExecuteScalar()!;
    }
}
