using Akka.Actor;
using Cbo.Actors.Common;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runtime;
using Cbo.Rounds;
using Google.Protobuf;

namespace Cbo.Actors.Barrier;

/// <summary>
/// Owns one run. Every fault takes the same path: a new epoch, from the last checkpoint. Its relays and players stop with it.
/// </summary>
internal sealed class BarrierActor(string run, BarrierServices services)
    : RunEntity(run, services.Store, services.Cluster is not null, services.Options.Tick), IDisposable
{
    public const int MaxCrashes = 3;

    private IMethod? _method;
    private BarrierEpoch? _epoch;
    private Interrupts.Scope? _scope;
    private Resizing? _resizing;

    // Why the epoch is closing, if not for a node that has joined or left: for faster nodes, or because the process stops.
    private Placement? _faster;
    private TaskCompletionSource? _saved;

    protected override bool IgnoresStart => _epoch is not null;

    protected override bool OwnsSweeps => false;

    public void Dispose()
    {
        DropEpoch();
        _saved?.TrySetResult();
    }

    protected override void Handle(object message)
    {
        switch (message)
        {
            case GameBuilt built when built.Epoch == _epoch?.Number:
                _resizing?.Confirm(built);
                break;
            case IEpochMessage current when current.Epoch == _epoch?.Number:
                Advance(_epoch, current);
                break;
            case PartsReady stale:
                services.Options.Link(Sender, Fault.Lost(stale.Epoch), Self);
                break;
            case SuspendRun when !IsEnding:
                Suspend();
                break;
            case SaveRun save:
                _saved = save.Saved;
                if (_epoch is null)
                    Leave();
                else
                    Advance(_epoch, message);
                break;
            case Tick when _epoch is not null:
                Advance(_epoch, message);
                break;
            case Terminated stopped when _epoch?.Includes(stopped.ActorRef) == true:
                var where = stopped.ActorRef.Path.Address;
                var cause = where.HasLocalScope ? "A relay stopped." : $"The node {where.Host}:{where.Port} was lost.";
                Recover(Fault.Lost(_epoch.Number, cause));
                break;
            case Closed closed when closed.Epoch == _epoch?.Number:
                Leave();
                break;
            case CheckpointsDeleted:
                Close();
                break;
        }
    }

    protected override void Restart(Resumed resumed) => Restart(resumed, Begin);

    protected override void Cancel() => End(new Cancelled());

    protected override void Begin() => Begin(agreed: null, handover: null);

    private void Restart(Resumed resumed, Action begin)
    {
        DropEpoch();
        if (services.Cluster is { } cluster)
        {
            // On a node that is leaving, the barrier waits for its shard to be handed over.
            if (!cluster.IncludesSelf)
                return;

            if (Record.Submission.StateBytes > cluster.Nodes.Sum(node => node.MemoryBytes))
            {
                Suspend();
                return;
            }
        }

        if (ExceedsMaxRollbacks(resumed))
            Fail($"The run was set back {MaxRollbacks} times in a row ({resumed.Cause.TrimEnd('.')}).");
        else
            Resume(resumed, begin);
    }

    private void Begin(Placement? agreed, Handover? handover)
    {
        // Loading a large game takes long, and whoever started the run waits to learn that it is stored.
        if (handover is null)
            Report(Record.Progress);
        StartTicks();
        _scope = services.Interrupts.Open(Record.Id, Record.Epoch);
        try
        {
            _method ??= services.Loader.MethodOf(Record);
            var rotation = Record.Submission.UnixMicroseconds;
            if (services.Cluster is { } cluster)
                _resizing ??= new(_method, cluster, services.Options.Spreads, rotation, AskPlayer);
            var placement = _resizing?.Begin(agreed) ?? new Placement(_method, nodes: [], rotation);
            _epoch = new BarrierEpoch(services, Context, Record, _method, placement, _scope, handover);
            Report(_epoch.Progress);
            if (_epoch.Begin() is { } finished)
                End(finished);
        }
        catch (Exception e)
        {
            Recover(Fault.Of(e, Record.Epoch));
        }
    }

    private void Suspend()
    {
        DropEpoch();
        if (IsOurs && !Record.IsQueued)
            Resume(new Resumed { Queued = true, Planned = true, Cause = "The cluster has too little memory left." }, Close);
        else
            Close();
    }

    private void AskPlayer(AssignPart request) => services.Options.Link(services.Players, request, Self);

    /// <summary>Gives <see cref="Closed"/> if the parts can change nodes now.</summary>
    private Closed? OnTick(BarrierEpoch epoch)
    {
        epoch.Retry();
        Report(epoch.Progress);
        if (_resizing is null || epoch.IsClosing)
            return null;

        var canLeave = _resizing.IsCurrent(epoch.Placement)
            ? (_faster = _resizing.Review(epoch, Record.Id)) is not null
                && (epoch.CanHandOver || epoch.Close(dropsCostlyRound: false))
            : epoch.Close(dropsCostlyRound: false);
        return canLeave ? new Closed(epoch.Number) : null;
    }

    /// <summary>Ends an epoch that has nothing more to store.</summary>
    private void Leave()
    {
        if (_saved is not null)
        {
            DropEpoch();
            IsEnding = true;
            _saved.TrySetResult();
        }
        else if (_faster is { } agreed && _epoch?.HandOver() is { } handover)
        {
            // With no cause, it is not shown as a recovery.
            Restart(new Resumed { Planned = true }, () => Begin(agreed, handover));
        }
        else
        {
            Restart(new Resumed { Planned = true, Cause = "The players moved, since a node joined or left." });
        }
    }

    private void Advance(BarrierEpoch epoch, object message)
    {
        object? outcome;
        try
        {
            outcome = message switch
            {
                IEpochMessage traffic => epoch.Handle(traffic, Sender),
                SaveRun => epoch.Close(dropsCostlyRound: true) ? new Closed(epoch.Number) : null,
                _ => OnTick(epoch),
            };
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
            case Closed:
                Leave();
                break;
            case Fault fault:
                Recover(fault);
                break;
        }
    }

    /// <summary>Rounds go on meanwhile. If the older checkpoint can't be deleted now, it goes with the next.</summary>
    private void Commit(BarrierEpoch epoch, Checkpointed checkpoint) => StoreAside(checkpoint, () =>
    {
        Metrics.Checkpoints.Add(1);
        _ = services.Chunks.DeleteBefore(Record.Incarnation, checkpoint.Number);
        if (epoch.IsClosing)
            Self.Tell(new Closed(epoch.Number));
        else
            epoch.Committed(checkpoint, Record.Sequence);
    });

    private void Recover(Fault fault)
    {
        fault = _scope?.Explain(fault) ?? fault;
        DropEpoch();

        // Work that is cut short by a shutdown has not failed: the run stays interrupted.
        if (services.Interrupts.IsStopping)
            return;

        switch (fault.Kind)
        {
            case FaultKind.Cancelled:
                Cancel();
                break;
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
        IsEnding = true;
        Store(end, () =>
        {
            var freed = free ? services.Chunks.DeleteBefore(Record.Incarnation, Record.Sequence) : Task.CompletedTask;
            _ = freed.PipeTo(Self, Self, () => new CheckpointsDeleted(), _ => new CheckpointsDeleted());
        });
    }

    private void DropEpoch()
    {
        _scope?.Dispose();
        _epoch?.Dispose();
        (_scope, _epoch, _faster) = (null, null, null);
    }

    private sealed record Closed(long Epoch) : ILocalMessage;

    private sealed record CheckpointsDeleted : ILocalMessage;
}
