using System.Diagnostics;
using Cbo.Solving;

namespace Cbo.Rounds;

/// <param name="OnProgress">Called after every round, on the thread that runs the engine.</param>
internal sealed record DirectOptions(int Threads, double? TimeLimitSeconds = null, Action<Progress>? OnProgress = null);

internal sealed record DirectResult(Solution Solution, TimeSpan SolveTime);

/// <summary>Drives a method in a plain loop: no actors, and nothing stored.</summary>
internal static class DirectEngine
{
    // The longest that a timer can wait. Beyond it, the limit is only read between rounds.
    private const double LongestTimerSeconds = 4e6;

    public static DirectResult Run(IMethod method, DirectOptions options, CancellationToken cancellation)
    {
        var coordinator = method.CreateCoordinator();
        var parts = Enumerable.Range(0, method.PartCount).Select(method.CreatePart).ToArray();
        var reports = new double[parts.Length][];
        IRound? round = null;
        using var abandon = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var abandoned = abandon.Token;
        using var playAll = new ParallelLoop(parts.Length, options.Threads, part =>
        {
            abandoned.ThrowIfCancellationRequested();
            reports[part] = parts[part].Play(round!, abandoned);
        });

        var (clock, limit) = (Stopwatch.StartNew(), options.TimeLimitSeconds ?? double.PositiveInfinity);
        if (limit <= LongestTimerSeconds)
            abandon.CancelAfter(TimeSpan.FromSeconds(limit));
        while (coordinator.Solution is null)
        {
            if (clock.Elapsed.TotalSeconds >= limit || !TryPlayRound())
            {
                cancellation.ThrowIfCancellationRequested();
                coordinator.StopAtTimeLimit();
            }

            options.OnProgress?.Invoke(coordinator.Progress);
        }

        return new(coordinator.Solution, clock.Elapsed);

        bool TryPlayRound()
        {
            try
            {
                round = method.Open(coordinator.Broadcast);
                playAll.Run();
                coordinator.Accept(reports, abandoned);
                return true;
            }
            catch (OperationCanceledException) when (abandoned.IsCancellationRequested)
            {
                return false;
            }
        }
    }
}
