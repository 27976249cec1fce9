using System.Diagnostics;
using Cbo.Solving;

namespace Cbo.Rounds;

/// <param name="OnProgress">Called after every round, on the thread that runs the engine.</param>
internal sealed record DirectOptions(int Threads, double? TimeLimitSeconds = null, Action<Progress>? OnProgress = null);

internal sealed record DirectResult(Solution Solution, TimeSpan SolveTime);

/// <summary>Drives a method in a plain loop: no actors, and nothing stored.</summary>
internal static class DirectEngine
{
    public static DirectResult Run(IMethod method, DirectOptions options, CancellationToken cancellation)
    {
        var coordinator = method.CreateCoordinator();
        var players = Enumerable.Range(0, method.PartCount).Select(method.CreatePart).ToArray();
        var reports = new double[players.Length][];
        IRound? round = null;
        using var playAll = new ParallelLoop(players.Length, options.Threads, part =>
        {
            cancellation.ThrowIfCancellationRequested();
            reports[part] = players[part].Play(round!);
        });

        var clock = Stopwatch.StartNew();
        while (coordinator.Solution is null)
        {
            round = method.Open(coordinator.Broadcast);
            playAll.Run();
            if (options.TimeLimitSeconds is { } limit && clock.Elapsed.TotalSeconds >= limit)
                coordinator.WrapUp();
            coordinator.Accept(reports);
            options.OnProgress?.Invoke(coordinator.Progress);
        }

        return new(coordinator.Solution, clock.Elapsed);
    }
}
