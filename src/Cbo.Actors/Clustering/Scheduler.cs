using System.Collections.Concurrent;
using System.Diagnostics;
using Akka.Actor;
using Cbo.Actors.Common;
using Cbo.Actors.Hosting;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Actors.Scheduling;
using Cbo.Actors.Storage;
using Cbo.Solving;
using Microsoft.Extensions.Logging;

namespace Cbo.Actors.Clustering;

/// <summary>A run of the cluster's that has not ended, as this node last heard of it.</summary>
/// <param name="Ordering">That of the last event that was read.</param>
internal sealed record OpenRun(QueueEntry QueueEntry, RunStatus Status, long Ordering);

/// <summary>
/// Keeps the cluster's runs going. It reads the open ones from the store, and repeats a start to the barrier of each
/// that the queue admits, which brings back any that has stopped. Every node has one, so none is missed when it dies.
/// </summary>
/// <param name="board">Where it posts the open runs and their live progress.</param>
internal sealed class Scheduler(
    SolverNode node, IClusterView cluster, Func<bool> isReady, ConcurrentDictionary<string, OpenRun> board, ILogger log)
    : UntypedActor, IWithTimers
{
    private static readonly TimeSpan ReadInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan StoreBackoff = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan CleanUpInterval = TimeSpan.FromMinutes(1);

    private readonly Dictionary<string, long> _failedAt = [];
    private IReadOnlyList<QueueEntry> _jobs = [];
    private bool _reading;
    private bool _readAgain;

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart()
    {
        Timers.StartPeriodicTimer(nameof(Tick), new Tick(), node.Options.Tick);
        Timers.StartPeriodicTimer(nameof(Wake), new Wake(), ReadInterval);
        Timers.StartPeriodicTimer(nameof(DeleteOrphans), new DeleteOrphans(), CleanUpInterval);
    }

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Tick:
                Drive();
                break;
            case Wake:
                Read();
                break;
            case Listing listing:
                Post(listing.Runs);
                Drive();
                _reading = false;
                if (_readAgain)
                    Read();
                break;
            case RunUpdate { Ended: true } update:
                _jobs = [.. _jobs.Where(job => job.Id != update.Run || !job.Started)];
                Read();
                break;
            case RunUpdate update when board.TryGetValue(update.Run, out var run):
                var status = run.Status with { State = RunState.Running, Progress = update.Progress.ToProgress() };
                board[update.Run] = run with { Status = status };
                break;
            case StoreFailed failure:
                log.RunHeldUp(failure.Run, failure.Reason);
                _failedAt[failure.Run] = Stopwatch.GetTimestamp();
                break;
            case DeleteOrphans when isReady():
                if (_jobs.Count == 0 && node.Workload.IsIdle)
                    node.ReleaseMemory();
                _ = Task.Run(() => node.Store.DeleteOrphans());
                break;
        }
    }

    private static List<OpenRun> ReadOpenRuns(SqlStore store, ConcurrentDictionary<string, OpenRun> known)
    {
        var open = new List<OpenRun>();
        foreach (var head in store.Heads().Where(head => !head.HasEnded))
        {
            if (RunId.FromPersistenceId(head.PersistenceId) is not { } id)
                continue;
            var run = known.TryGetValue(id, out var same) && same.Ordering == head.Ordering ? same : Reread(store, id, head);
            if (run is not null)
                open.Add(run);
        }

        return open;
    }

    private static OpenRun? Reread(SqlStore store, string id, JournalHead head)
    {
        try
        {
            return store.Find(id) is { End: null, OnCluster: true } run
                ? new(
                    new QueueEntry(id, run.Submission.StateBytes, Started: !run.IsQueued, run.Submission.IsSweep),
                    run.ToStatus(live: true),
                    head.Ordering)
                : null;
        }
        catch (RunFailedException)
        {
            // One run that can't be read must not hold up the rest. Asking for its status gives the reason.
            return null;
        }
    }

    private void Read()
    {
        _readAgain = _reading;
        if (_reading)
            return;

        _reading = true;
        _ = Task.Run(() => ReadOpenRuns(node.Store, board)).PipeTo(Self, Self, runs => new Listing(runs), _ => new Listing([]));
    }

    private void Post(List<OpenRun> runs)
    {
        _jobs = [.. runs.Select(run => run.QueueEntry)];
        foreach (var gone in board.Keys.Except(_jobs.Select(job => job.Id)))
            board.TryRemove(gone, out _);
        foreach (var run in runs)
        {
            // A barrier's own word is newer than its last checkpoint.
            var live = board.GetValueOrDefault(run.QueueEntry.Id) is { } old && old.Status.Submitted == run.Status.Submitted
                && (run.QueueEntry.Started || old.Ordering == run.Ordering) && old.Status.Progress.Done >= run.Status.Progress.Done
                    ? run.Status with { Progress = old.Status.Progress }
                    : run.Status;
            board[run.QueueEntry.Id] = run with { Status = live };
        }
    }

    private void Drive()
    {
        if (_jobs.Count == 0 || !isReady())
            return;

        foreach (var (id, _) in _failedAt.Where(failure => Stopwatch.GetElapsedTime(failure.Value) > StoreBackoff))
            _failedAt.Remove(id);

        // Sweeps queue apart, or they could take every slot and then wait for the runs of their own large cells.
        var admitted = _jobs.GroupBy(job => job.IsSweep).SelectMany(kind => RunQueue.Admit([.. kind], cluster.Nodes)).ToHashSet();
        foreach (var job in _jobs.Where(job => !_failedAt.ContainsKey(job.Id)))
        {
            if (admitted.Contains(job.Id))
                node.RegionOf(job.IsSweep).Tell(new StartRun { Run = job.Id });
            else if (job is { Started: true, IsSweep: false })
                node.Barriers.Tell(new SuspendRun { Run = job.Id });
        }
    }

    /// <summary>The store has changed.</summary>
    internal sealed record Wake : ILocalMessage;

    private sealed record Tick : ILocalMessage;

    private sealed record DeleteOrphans : ILocalMessage;

    private sealed record Listing(List<OpenRun> Runs) : ILocalMessage;
}
