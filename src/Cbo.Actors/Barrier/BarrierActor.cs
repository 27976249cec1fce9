using Akka.Actor;
using Akka.Persistence;
using Cbo.Actors.Hosting;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Solving;
using Google.Protobuf;

namespace Cbo.Actors.Barrier;

/// <summary>
/// Owns one run and its journal. Every fault takes the same path: a new epoch, from the last checkpoint. It stops
/// when the run ends or the store fails, and its relays and players stop with it.
/// </summary>
internal sealed class BarrierActor : UntypedPersistentActor, IWithTimers, IDisposable
{
    public const int MaxCrashes = 3;

    /// <summary>Bounds a run that takes its nodes down with it, or whose checkpoints the store keeps refusing.</summary>
    public const int MaxSetbacks = 10;

    private readonly SolverNode _node;
    private readonly string _run;
    private readonly Clients _clients = new();
    private RunRecord? _record;
    private IMethod? _method;
    private Epoch? _epoch;
    private bool _ending;

    public BarrierActor(SolverNode node, string run)
    {
        (_node, _run) = (node, run);
        JournalPluginId = NodeNames.In(Context.System).Journal;

        // The snapshots under this persistence id are checkpoints, not this actor's state.
        SnapshotPluginId = "akka.persistence.no-snapshot-store";
    }

    public override string PersistenceId => RunId.ToPersistenceId(_run);

    public ITimerScheduler Timers { get; set; } = null!;

    private RunRecord Record => _record ?? throw new InvalidOperationException($"Run '{_run}' was never submitted.");

    /// <summary>Whether the run is open, and neither a cluster nor a lone process has taken it from the other.</summary>
    private bool IsOurs => _record is { End: null } && _record.OnCluster == (_node.Seating is not null);

    public void Dispose() => DropEpoch();

    protected override void OnRecover(object message)
    {
        if (message is IMessage stored)
            _record = RunRecord.Apply(_record, _run, stored, LastSequenceNr);
    }

    protected override void OnCommand(object message)
    {
        switch (message)
        {
            case IEpochMessage current when current.Epoch == _epoch?.Number:
                Advance(_epoch, current);
                break;
            case Enlisted stale:
                _node.Options.Link(Sender, Fault.Lost(stale.Epoch), Self);
                break;
            case StartRun start:
                _clients.Add(Sender);
                Start(start);
                break;
            case CancelRun:
                _clients.Add(Sender);
                Cancel();
                break;
            case SuspendRun when !_ending:
                Suspend();
                break;
            case Tick when _epoch is not null:
                _epoch.AskAgain();
                _clients.Tell(new RunUpdate { Run = _run, Progress = _epoch.Progress }, Self);
                FollowSeating(_epoch);
                break;
            case Terminated stopped when _epoch?.Includes(stopped.ActorRef) == true:
                var where = stopped.ActorRef.Path.Address;
                var cause = where.HasLocalScope ? "A relay stopped." : $"The node {where.Host}:{where.Port} was lost.";
                Recover(Fault.Lost(_epoch.Number, cause));
                break;
            case ReadyToMove ready when ready.Epoch == _epoch?.Number:
                Move();
                break;
            case CheckpointsFreed:
                Close();
                break;
        }
    }

    protected override void OnPersistFailure(Exception cause, object @event, long sequenceNr) =>
        GiveUp(_node.Store.Explain(cause));

    protected override void OnPersistRejected(Exception cause, object @event, long sequenceNr) =>
        GiveUp(_node.Store.Explain(cause));

    /// <summary>No client is known yet, so the reason goes to whoever on this node cares.</summary>
    protected override void OnRecoveryFailure(Exception reason, object? message = null) =>
        Context.System.EventStream.Publish(new StoreFailed { Run = _run, Reason = _node.Store.Explain(reason) });

    private void Start(StartRun start)
    {
        if (_epoch is not null || _ending)
            return;

        if (_record is null && start.Submission is { } submission)
            Store(submission, BeginEpoch);
        else if (IsOurs)
            Restart(new Resumed { Cause = Record.IsQueued ? "" : "The barrier's node stopped, or the store failed." });
        else if (_record is { End: not Finished } && _record.Sequence == start.SeenSequence)
            Restart(new Resumed());
        else
            Close();
    }

    private void Restart(Resumed resumed)
    {
        DropEpoch();
        if (_node.Seating is { } seating)
        {
            // On a node that is leaving, the barrier waits for its shard to be handed over.
            if (!seating.IncludesSelf)
                return;

            if (Record.Submission.StateBytes > seating.Seats.Sum(seat => seat.MemoryBytes))
            {
                Suspend();
                return;
            }

            if (resumed.IsSetback && Record.Setbacks + 1 >= MaxSetbacks)
            {
                Fail($"The run was set back {MaxSetbacks} times in a row ({resumed.Cause.TrimEnd('.')}).");
                return;
            }
        }

        Resume(resumed, BeginEpoch);
    }

    private void Resume(Resumed resumed, Action then)
    {
        (resumed.OnCluster, resumed.UnixMicroseconds) = (_node.Seating is not null, UnixTime.Now);
        Metrics.Recoveries.Add(resumed.Cause.Length > 0 ? 1 : 0);
        Store(resumed, then);
    }

    private void Suspend()
    {
        DropEpoch();
        if (IsOurs && !Record.IsQueued)
            Resume(new Resumed { Queued = true, Planned = true, Cause = "The cluster has too little memory left." }, Close);
        else
            Close();
    }

    private void FollowSeating(Epoch epoch)
    {
        if (_node.Seating is not { } seating || epoch.IsMoving || (seating.IncludesSelf && epoch.Placement.Suits(seating.Seats)))
            return;

        epoch.IsMoving = true;
        if (epoch.IsMustering)
            Move();
    }

    private void Move() => Restart(new Resumed { Planned = true, Cause = "The players moved, since a node joined or left." });

    private void Cancel()
    {
        if (_record is { End: null })
            End(new Cancelled());
        else if (!_ending)
            Close();
    }

    private void BeginEpoch()
    {
        Timers.StartPeriodicTimer(nameof(Tick), new Tick(), _node.Options.Tick);
        try
        {
            _method ??= _node.Methods.MethodOf(Record.Submission.Request);
            _epoch = new Epoch(_node, Context, Record, _method);
            _clients.Tell(new RunUpdate { Run = _run, Progress = _epoch.Progress }, Self);
            if (_epoch.Begin() is { } finished)
                End(finished);
        }
        catch (Exception e)
        {
            Recover(Fault.Of(e, Record.Epoch));
        }
    }

    private void Advance(Epoch epoch, IEpochMessage message)
    {
        IMessage? outcome;
        try
        {
            outcome = epoch.Handle(message, Sender);
        }
        catch (Exception e)
        {
            outcome = Fault.Of(e, epoch.Number);
        }

        switch (outcome)
        {
            case Checkpointed checkpoint:
                Commit(epoch, checkpoint);
                break;
            case Finished finished:
                End(finished);
                break;
            case Fault fault:
                Recover(fault);
                break;
        }
    }

    /// <summary>Rounds go on meanwhile. If the older checkpoint can't be deleted now, it goes with the next.</summary>
    private void Commit(Epoch epoch, Checkpointed checkpoint) => PersistAsync(Record.Submission.Tag(checkpoint), tagged =>
    {
        Apply(checkpoint);
        Metrics.Checkpoints.Add(1);
        _ = _node.Pieces.DeleteBefore(Record.Incarnation, checkpoint.Number);
        if (epoch.IsMoving)
            Self.Tell(new ReadyToMove(epoch.Number));
        else
            epoch.Committed(checkpoint, Record.Sequence);
    });

    private void Recover(Fault fault)
    {
        DropEpoch();

        // Work that is cut short by a shutdown has not failed: the run stays interrupted.
        if (_node.Stopping.IsCancellationRequested)
            return;

        switch (fault.Kind)
        {
            case FaultKind.Store:
                GiveUp(fault.Reason);
                break;
            case FaultKind.Fatal or FaultKind.DamagedCheckpoint:
                End(new Failed { Reason = fault.Reason, CheckpointDamaged = fault.Kind == FaultKind.DamagedCheckpoint });
                break;
            case FaultKind.Crash when Record.Crashes + 1 >= MaxCrashes:
                Fail($"The run crashed {MaxCrashes} times in a row ({fault.Reason}).");
                break;
            default:
                Restart(new Resumed { AfterCrash = fault.Kind == FaultKind.Crash, Cause = fault.Reason });
                break;
        }
    }

    private void Fail(string reason) =>
        End(new Failed { Reason = $"{reason} Resuming it tries again from the last checkpoint." });

    /// <summary>A failed or cancelled run keeps its checkpoint, to be resumed.</summary>
    private void End(IMessage end)
    {
        var free = end is Finished && _epoch?.MayHaveCheckpoints == true;
        DropEpoch();
        _ending = true;
        Store(end, () =>
        {
            var freed = free ? _node.Pieces.DeleteBefore(Record.Incarnation, Record.Sequence) : Task.CompletedTask;
            _ = freed.PipeTo(Self, Self, () => new CheckpointsFreed(), _ => new CheckpointsFreed());
        });
    }

    private void Close()
    {
        _clients.Tell(new RunUpdate { Run = _run, Progress = _record?.Progress, Ended = true }, Self);
        Context.Stop(Self);
    }

    private void GiveUp(string reason)
    {
        _clients.Tell(new StoreFailed { Run = _run, Reason = reason }, Self);
        Context.Stop(Self);
    }

    private void Store(IMessage stored, Action then) => Persist((stored as Submitted ?? Record.Submission).Tag(stored), _ =>
    {
        Apply(stored);
        then();
    });

    private void Apply(IMessage stored) => _record = RunRecord.Apply(_record, _run, stored, (_record?.Sequence ?? 0) + 1);

    private void DropEpoch()
    {
        _epoch?.Dispose();
        _epoch = null;
    }

    private sealed record Tick : ILocalMessage;

    private sealed record ReadyToMove(long Epoch) : ILocalMessage;

    private sealed record CheckpointsFreed : ILocalMessage;
}
