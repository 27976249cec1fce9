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

    private readonly SolverNode _node;
    private readonly string _run;
    private readonly HashSet<IActorRef> _clients = [];
    private RunRecord? _record;
    private IMethod? _method;
    private Epoch? _epoch;
    private bool _ending;

    public BarrierActor(SolverNode node, string run)
    {
        (_node, _run) = (node, run);

        // The snapshots under this persistence id are checkpoints, not this actor's state.
        SnapshotPluginId = "akka.persistence.no-snapshot-store";
    }

    public override string PersistenceId => RunId.ToPersistenceId(_run);

    public ITimerScheduler Timers { get; set; } = null!;

    private RunRecord Record => _record ?? throw new InvalidOperationException($"Run '{_run}' was never submitted.");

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
            case StartRun start:
                _clients.Add(Sender);
                Start(start);
                break;
            case CancelRun:
                _clients.Add(Sender);
                Cancel();
                break;
            case Tick when _epoch is not null:
                _epoch.AskAgain();
                TellClients(new RunUpdate { Progress = _epoch.Progress });
                break;
            case Terminated stopped when _epoch?.Includes(stopped.ActorRef) == true:
                Recover(Fault.Lost(_epoch.Number));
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
        else if (_record is { End: null } || (_record is { End: not Finished } && _record.Sequence == start.SeenSequence))
            Store(new Resumed(), BeginEpoch);
        else
            Close();
    }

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
            _method ??= _node.Options.Build(Record.Submission.Request.ToRequest()).Method;
            _epoch = new Epoch(_node, Context, Record, _method);
            TellClients(new RunUpdate { Progress = _epoch.Progress });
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
    private void Commit(Epoch epoch, Checkpointed checkpoint) => PersistAsync(checkpoint, stored =>
    {
        Apply(stored);
        epoch.Committed(stored, Record.Sequence);
        _ = _node.Pieces.DeleteBefore(_run, stored.Number);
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
                End(new Failed
                {
                    Reason = $"The run crashed {MaxCrashes} times in a row ({fault.Reason}). "
                        + $"`cbo resume {_run}` tries again from the last checkpoint.",
                });
                break;
            default:
                Store(new Resumed { AfterCrash = fault.Kind == FaultKind.Crash }, BeginEpoch);
                break;
        }
    }

    /// <summary>A failed or cancelled run keeps its checkpoint, to be resumed.</summary>
    private void End(IMessage end)
    {
        var free = end is Finished && _epoch?.MayHaveCheckpoints == true;
        DropEpoch();
        _ending = true;
        Store(end, () =>
        {
            var freed = free ? _node.Pieces.DeleteBefore(_run, Record.Sequence) : Task.CompletedTask;
            _ = freed.PipeTo(Self, Self, () => new CheckpointsFreed(), _ => new CheckpointsFreed());
        });
    }

    private void Close()
    {
        TellClients(new RunUpdate { Progress = _record?.Progress, Ended = true });
        Context.Stop(Self);
    }

    private void GiveUp(string reason)
    {
        TellClients(new StoreFailed { Run = _run, Reason = reason });
        Context.Stop(Self);
    }

    private void Store(IMessage stored, Action then) => Persist(stored, _ =>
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

    private void TellClients(object message)
    {
        foreach (var client in _clients)
            client.Tell(message, Self);
    }

    private sealed record Tick : ILocalMessage;

    private sealed record CheckpointsFreed : ILocalMessage;
}
