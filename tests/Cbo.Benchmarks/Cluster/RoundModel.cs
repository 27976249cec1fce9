using System.Diagnostics;
using Cbo.Games;
using Cbo.Model;
using Cbo.Rounds;
using Cbo.Solving;
using MathNet.Numerics.Statistics;

namespace Cbo.Benchmarks.Cluster;

/// <summary>What a round should take on one-thread nodes. docs/performance.md explains it. Times are in seconds.</summary>
/// <param name="Serial">The coordinator, and opening a whole broadcast, which at least the barrier's node does.</param>
/// <param name="Shared">The rest of a round on one node.</param>
internal sealed record RoundModel(double Serial, double Shared, int Parts, double BroadcastBytes, double ReportBytes)
{
    /// <summary>Assumed: 10 Gbit/s.</summary>
    private const double BytesPerSecond = 1.25e9;

    private const int SampledRounds = 20, SampledNodes = 100;

    /// <summary>Of all the excerpts together, as on <see cref="SampledNodes"/>. Null where all are sent the whole.</summary>
    public double? ExcerptBytes { get; init; }

    /// <summary>Plays some rounds in this process, to see how much of <paramref name="onOneNode"/> can't be shared out.</summary>
    public static RoundModel Of(GameSource game, SolverSettings settings, double onOneNode)
    {
        var rounds = Play(Methods.Create(GameLoader.Compile(game), settings)).Take(SampledRounds).ToList();
        var serial = rounds.Select(round => round.Serial).Median();
        return rounds[^1] with { Serial = serial, Shared = onOneNode - serial };
    }

    /// <summary>The mean round of a whole run in this process, for a method whose rounds are of several kinds.</summary>
    public static RoundModel OfWholeRun(GameSource game)
    {
        var rounds = Play(Methods.Create(GameLoader.Compile(game), new SolverSettings())).ToList();
        return new(
            rounds.Average(round => round.Serial), rounds.Average(round => round.Shared), rounds[0].Parts,
            rounds.Average(round => round.BroadcastBytes), rounds.Average(round => round.ReportBytes))
        {
            ExcerptBytes = rounds.Average(round => round.ExcerptBytes),
        };
    }

    /// <param name="cores">Fewer than the nodes, where they share a machine.</param>
    /// <param name="trip">An empty round on two nodes. The barrier's node does half of it, for one node after another.</param>
    public double Predict(int nodes, int cores, double trip)
    {
        var busiest = Math.Ceiling((double)Parts / cores) / Parts;
        var sent = Math.Min(ExcerptBytes ?? double.PositiveInfinity, (nodes - 1) * BroadcastBytes);
        var network = nodes == 1 ? 0 : (nodes * trip / 2) + ((sent + (ReportBytes * (nodes - 1) / nodes)) / BytesPerSecond);
        return Serial + (Shared * busiest) + network;
    }

    /// <summary>A run takes only as many of the machines as shorten its rounds.</summary>
    public (int Nodes, double Seconds) Fastest(int machines, double trip) => Enumerable.Range(1, machines)
        .Select(nodes => (Nodes: nodes, Seconds: Predict(nodes, nodes, trip))).MinBy(choice => choice.Seconds);

    private static IEnumerable<RoundModel> Play(IMethod method)
    {
        var coordinator = method.CreateCoordinator();
        var parts = Enumerable.Range(0, method.PartCount).Select(method.CreatePart).ToArray();
        var excerpt = method.Excerpts?.Invoke(..Math.Max(1, parts.Length / SampledNodes));
        while (coordinator.Solution is null)
        {
            var broadcast = coordinator.Broadcast;
            var (whole, serial) = (Stopwatch.StartNew(), Stopwatch.StartNew());
            var round = method.Open(broadcast);
            serial.Stop();
            var reports = Array.ConvertAll(parts, part => part.Play(round, CancellationToken.None));
            serial.Start();
            coordinator.Accept(reports, CancellationToken.None);
            var (alone, all) = (serial.Elapsed.TotalSeconds, whole.Elapsed.TotalSeconds);
            yield return new(
                alone, all - alone, parts.Length, sizeof(double) * broadcast.Length,
                sizeof(double) * reports.Sum(report => report.Length))
            {
                ExcerptBytes = (double)SampledNodes * sizeof(double) * excerpt?.Cut(broadcast)?.Length,
            };
        }
    }
}
