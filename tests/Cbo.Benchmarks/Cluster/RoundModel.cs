using System.Diagnostics;
using Cbo.Games;
using Cbo.Model;
using Cbo.Solving;
using MathNet.Numerics.Statistics;

namespace Cbo.Benchmarks.Cluster;

/// <summary>What a round should take on one-thread nodes. docs/performance.md explains it. Times are in seconds.</summary>
/// <param name="Serial">Opening the broadcast, which every node does, and the coordinator.</param>
/// <param name="Shared">The rest of a round on one node.</param>
internal sealed record RoundModel(double Serial, double Shared, int Parts, double BroadcastBytes, double ReportBytes)
{
    /// <summary>Assumed: 10 Gbit/s.</summary>
    private const double BytesPerSecond = 1.25e9;

    private const int SampledRounds = 20;

    /// <summary>Plays some rounds in this process, to see how much of <paramref name="onOneNode"/> can't be shared out.</summary>
    public static RoundModel Of(GameSource game, SolverSettings settings, double onOneNode)
    {
        var method = Methods.Create(GameLoader.Compile(game), settings);
        var coordinator = method.CreateCoordinator();
        var players = Enumerable.Range(0, method.PartCount).Select(method.CreatePart).ToArray();
        var (samples, reports) = (new List<double>(), Array.Empty<double[]>());
        while (samples.Count < SampledRounds)
        {
            var clock = Stopwatch.StartNew();
            var round = method.Open(coordinator.Broadcast);
            clock.Stop();
            reports = Array.ConvertAll(players, player => player.Play(round, CancellationToken.None));
            clock.Start();
            coordinator.Accept(reports, CancellationToken.None);
            samples.Add(clock.Elapsed.TotalSeconds);
        }

        var serial = samples.Median();
        return new(
            serial, onOneNode - serial, method.PartCount,
            sizeof(double) * coordinator.Broadcast.Length, sizeof(double) * reports.Sum(report => report.Length));
    }

    /// <param name="cores">Fewer than the nodes, where they share a machine.</param>
    /// <param name="trip">An empty round on two nodes. The barrier's node does half of it, for one node after another.</param>
    public double Predict(int nodes, int cores, double trip)
    {
        var busiest = Math.Ceiling((double)Parts / cores) / Parts;
        var bytes = ((nodes - 1) * BroadcastBytes) + (ReportBytes * (nodes - 1) / nodes);
        return Serial + (Shared * busiest) + (nodes * trip / 2) + (bytes / BytesPerSecond);
    }
}
