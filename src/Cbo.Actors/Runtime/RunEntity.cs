using Akka.Actor;
using Akka.Persistence;
using Akka.Persistence.Journal;
using Cbo.Actors.Common;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Actors.Storage;
using Google.Protobuf;

namespace Cbo.Actors.Runtime;

/// <summary>
/// The one writer of a run's or a sweep's journal. It decides whether a start applies, and keeps its subscribers informed.
/// It stops when the run ends or the store fails.
/// </summary>
internal abstract class RunEntity : UntypedPersistentActor, IWithTimers
{
    /// <summary>Bounds a run that takes its nodes down with it, or whose checkpoints the store keeps refusing.</summary>
    public const int MaxRollbacks = 10;

    private readonly string _run;
    private readonly SqlStore _store;
    private readonly TimeSpan _tick;
    private readonly Subscribers _subscribers = new();

    protected RunEntity(string run, SqlStore store, bool isOnCluster, TimeSpan tick)
    {
        (_run, _store, IsOnCluster, _tick) = (run, store, isOnCluster, tick);
        JournalPluginId = NodeNames.In(Context.System).Journal;

        // The snapshots under this persistence id are checkpoints and rows, not this actor's state.
        SnapshotPluginId = "akka.persistence.no-snapshot-store";
    }

    public override string PersistenceId => RunId.ToPersistenceId(_run);

    public ITimerScheduler Timers { get; set; } = null!;

    /// <summary>Null until the run has been submitted.</summary>
    protected RunRecord? Stored { get; private set; }

    protected RunRecord Record => Stored ?? throw new InvalidOperationException($"Run '{_run}' was never submitted.");

    /// <summary>Set once the run's end is decided, which may be a while before it is stored.</summary>
    protected bool IsEnding { get; set; }

    /// <summary>Whether the run is open, and neither a cluster nor a lone process has taken it from the other.</summary>
    protected bool IsOurs => Stored is { End: null } && Stored.OnCluster == IsOnCluster;

    private bool IsOnCluster { get; }

    /// <summary>Whether a start would only repeat one that is being carried out, or has to wait.</summary>
    protected abstract bool IgnoresStart { get; }

    protected abstract bool OwnsSweeps { get; }

    /// <summary>Takes every message but a start and a cancel.</summary>
    protected abstract void Handle(object message);

    /// <summary>Sets to work, once a submission or a resumption is stored.</summary>
    protected abstract void Begin();

    /// <summary>Goes on with a run that was stored before, if it can, by way of <see cref="Resume"/>.</summary>
    protected abstract void Restart(Resumed resumed);

    /// <summary>Ends an open run as <see cref="Cancelled"/>.</summary>
    protected abstract void Cancel();

    protected sealed override void OnRecover(object message)
    {
        if (message is IMessage stored)
            Stored = RunRecord.Apply(Stored, _run, stored, LastSequenceNr);
    }

    protected sealed override void OnCommand(object message)
    {
        if (message is not (StartRun or CancelRun))
        {
            Handle(message);
            return;
        }

        _subscribers.Add(Sender);
        if (IsEnding || (message is StartRun && IgnoresStart))
            return;

        // The name may have gone to a run of the other kind since the command was sent.
        if (Stored?.Submission.IsSweep == !OwnsSweeps)
            Close();
        else if (message is StartRun start)
            Start(start);
        else if (Stored is { End: null })
            Cancel();
        else
            Close();
    }

    protected sealed override void OnPersistFailure(Exception cause, object @event, long sequenceNr) =>
        GiveUp(_store.Explain(cause));

    protected sealed override void OnPersistRejected(Exception cause, object @event, long sequenceNr) =>
        GiveUp(_store.Explain(cause));

    /// <summary>No subscriber is known yet, so the reason goes to whoever on this node cares.</summary>
    protected sealed override void OnRecoveryFailure(Exception reason, object? message = null) =>
        Context.System.EventStream.Publish(new StoreFailed { Run = _run, Reason = _store.Explain(reason) });

    protected bool ExceedsMaxRollbacks(Resumed resumed) =>
        IsOnCluster && resumed.IsRollback && Record.Rollbacks + 1 >= MaxRollbacks;

    protected void Resume(Resumed resumed, Action then)
    {
        (resumed.OnCluster, resumed.UnixMicroseconds) = (IsOnCluster, UnixTime.Now);

        // A run of a newer revision keeps it, and its checkpoint. It fails when its method is loaded.
        resumed.Revision = Math.Max(Record.Revision, Record.CurrentRevision);
        Metrics.Recoveries.Add(resumed.Cause.Length > 0 ? 1 : 0);
        Store(resumed, then);
    }

    /// <summary>Messages wait until the event is stored.</summary>
    protected void Store(IMessage stored, Action then) => Persist(Tag(stored), _ => Apply(stored, then));

    /// <summary>Messages are handled meanwhile.</summary>
    protected void StoreAside(IMessage stored, Action then) => PersistAsync(Tag(stored), _ => Apply(stored, then));

    protected void StartTicks() => Timers.StartPeriodicTimer(nameof(Tick), new Tick(), _tick);

    protected void Report(StoredProgress progress) =>
        _subscribers.Tell(new RunUpdate { Run = _run, Progress = progress, Epoch = Record.Epoch }, Self);

    protected void Close() => Stop(new RunUpdate { Run = _run, Progress = Stored?.Progress, Ended = true });

    protected void GiveUp(string reason) =>
        Stop(new StoreFailed { Run = _run, Reason = reason, StoredDone = Stored?.Progress.Done ?? 0 });

    private void Start(StartRun start)
    {
        if (Stored is null && start.Submission is { } submission)
            Store(submission, Begin);
        else if (IsOurs)
            Restart(new Resumed { Cause = Record.IsQueued ? "" : "The node in charge of the run stopped, or the store failed." });
        else if (Stored is { End: not Finished } && Stored.Sequence == start.SeenSequence)
            Restart(new Resumed());
        else
            Close();
    }

    private Tagged Tag(IMessage stored) => (stored as Submitted ?? Record.Submission).Tag(stored);

    private void Apply(IMessage stored, Action then)
    {
        Stored = RunRecord.Apply(Stored, _run, stored, (Stored?.Sequence ?? 0) + 1);
        then();
    }

    private void Stop(IMessage last)
    {
        _subscribers.Tell(last, Self);
        Context.Stop(Self);
    }

    protected sealed record Tick : ILocalMessage;
}
