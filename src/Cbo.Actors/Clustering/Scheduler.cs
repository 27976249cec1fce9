using System.Collections.Concurrent;
using System.Diagnostics;
using Akka.Actor;
using Cbo.Actors.Common;
using Cbo.Actors.Hosting;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Actors.Runtime;
using Cbo.Actors.Scheduling;
using Cbo.Actors.Storage;
using Microsoft.Extensions.Logging;

namespace Cbo.Actors.Clustering;

/// <summary>A run of the cluster's that has not ended, as this node last knew it.</summary>
/// <param name="Ordering">That of the last event that was read.</param>
internal sealed record OpenRun(QueueEntry Entry, RunStatus Stored, long Ordering)
{
    /// <summary>Null unless this node supervises the run.</summary>
    public LiveRun? Live { get; init; }

    public RunStatus Status => Live?.Refresh(Stored) ?? Stored;
}

/// <summary>
/// Decides which of the cluster's runs go on. It reads the open ones from the store, and keeps a
/// <see cref="RunSupervisor"/> for each that the queue admits. Every node has one, so none is missed when it dies.
/// </summary>
/// <param name="openRuns">Where it posts them.</param>
/// <param name="postHeads">Takes each listing of all runs.</param>
internal sealed class Scheduler(
    SqlStore store, SolverNode node, IClusterView cluster, Func<bool> isReady, ConcurrentDictionary<string, OpenRun> openRuns,
    Action<IReadOnlyList<JournalHead>> postHeads, ILogger log)
    : UntypedActor, IWithTimers
{
    private static readonly TimeSpan ReadInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan StoreBackoff = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan CleanUpInterval = TimeSpan.FromMinutes(1);

    private readonly Dictionary<string, (IActorRef Supervisor, LiveRun Run)> _supervised = [];
    private readonly Dictionary<string, long> _failedAt = [];

    /// <summary>Those that have been logged. Only the read under way uses it.</summary>
    private readonly HashSet<JournalHead> _unreadable = [];

    private IReadOnlyList<QueueEntry> _queue = [];
    private bool _isStale;
    private bool _reading;
    private bool _readAgain;

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart()
    {
        Timers.StartPeriodicTimer(nameof(Wake), new Wake(), ReadInterval);
        Timers.StartPeriodicTimer(nameof(CleanUp), new CleanUp(), CleanUpInterval);
    }

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Wake or RunUpdate { Ended: true }:
                Read();
                break;
            case Listing listing:
                if (_isStale)
                    log.RunsReadable();
                (_queue, _isStale) = ([.. listing.Runs.Select(run => run.Entry)], false);
                Supervise();
                Post(listing.Runs);
                postHeads(listing.Heads);
                EndRead();
                break;
            case Status.Failure failure:
                // The runs go on as they are. A node that is not ready lets go of them all, which needs no list.
                if (!_isStale)
                    log.RunsUnreadable(failure.Cause.GetBaseException().Message);
                _isStale = true;
                if (!isReady())
                    Supervise();
                EndRead();
                break;
            case Terminated stopped:
                Forget(stopped.ActorRef);
                break;
            case CleanUp when isReady():
                if (_queue.Count == 0 && node.Workload.IsIdle)
                    node.ReleaseMemory();
                _ = OwnThread.Run(() => store.DeleteOrphans());
                break;
        }
    }

    private Listing ReadOpenRuns()
    {
        var (heads, open) = (store.Heads(), new List<OpenRun>());
        _unreadable.IntersectWith(heads);
        foreach (var head in heads.Where(head => !head.HasEnded))
        {
            if (RunId.FromPersistenceId(head.PersistenceId) is not { } id)
                continue;
            var known = openRuns.GetValueOrDefault(id);
            var run = known?.Ordering == head.Ordering ? known : Reread(id, head, known);
            if (run is not null)
                open.Add(run);
        }

        return new(heads, open);
    }

    private OpenRun? Reread(string id, JournalHead head, OpenRun? known)
    {
        try
        {
            return store.Find(id) is { End: null, OnCluster: true } run
                ? new(
                    new QueueEntry(
                        id, run.Submission.StateBytes, Started: !run.IsQueued, run.Submission.IsSweep,
                        run.Submission.WorkingBytes),
                    run.ToStatus(live: true),
                    head.Ordering)
                : null;
        }
        catch (Exception e)
        {
            // One run that can't be read must not hold up the rest.
            if (_unreadable.Add(head))
                log.RunHeldUp(id, e.Message);
            return known;
        }
    }

    private void Read()
    {
        _readAgain = _reading;
        if (_reading)
            return;

        _reading = true;
        _ = OwnThread.Run(ReadOpenRuns).PipeTo(Self);
    }

    private void EndRead()
    {
        _reading = false;
        if (_readAgain)
            Read();
    }

    private void Post(List<OpenRun> runs)
    {
        foreach (var gone in openRuns.Keys.Except(runs.Select(run => run.Entry.Id)))
            openRuns.TryRemove(gone, out _);
        foreach (var run in runs)
            openRuns[run.Entry.Id] = run with { Live = _supervised.GetValueOrDefault(run.Entry.Id).Run };
    }

    private void Supervise()
    {
        foreach (var (id, _) in _failedAt.Where(failure => Stopwatch.GetElapsedTime(failure.Value) > StoreBackoff))
            _failedAt.Remove(id);

        // Sweeps queue apart, or they could take every slot and then wait for the runs of their own large cells.
        var due = isReady() ? _queue : [];
        var admitted = due.GroupBy(run => run.IsSweep).SelectMany(kind => RunQueue.Admit([.. kind], cluster.Nodes)).ToHashSet();
        foreach (var id in _supervised.Keys.Where(id => !admitted.Contains(id)))
        {
            Context.Stop(Context.Unwatch(_supervised[id].Supervisor));
            _supervised.Remove(id);
        }

        foreach (var run in due.Where(run => !_failedAt.ContainsKey(run.Id) && !_supervised.ContainsKey(run.Id)))
        {
            if (admitted.Contains(run.Id))
            {
                var live = new LiveRun(new StartRun { Run = run.Id }) { MaxStoreFailures = 1 };
                _supervised[run.Id] = (Context.Watch(Context.ActorOf(node.Supervisor(live, run.IsSweep))), live);
            }
            else if (run is { Started: true, IsSweep: false })
            {
                node.Barriers.Tell(new SuspendRun { Run = run.Id });
            }
        }
    }

    private void Forget(IActorRef supervisor)
    {
        foreach (var (id, (_, run)) in _supervised.Where(each => each.Value.Supervisor.Equals(supervisor)))
        {
            _supervised.Remove(id);
            if (run.Ended.Task.Exception?.InnerException is not { } failure)
                continue;
            log.RunHeldUp(id, failure.Message);
            _failedAt[id] = Stopwatch.GetTimestamp();
        }

        Read();
    }

    /// <summary>The store has changed.</summary>
    internal sealed record Wake : ILocalMessage;

    private sealed record CleanUp : ILocalMessage;

    private sealed record Listing(IReadOnlyList<JournalHead> Heads, List<OpenRun> Runs) : ILocalMessage;
}
