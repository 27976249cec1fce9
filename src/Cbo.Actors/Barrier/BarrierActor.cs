using Akka.Actor;
using Cbo.Actors.Hosting;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Rounds;
using Google.Protobuf;

namespace Cbo.Actors.Barrier;

/// <summary>
/// Owns one run. Every fault takes the same path: a new epoch, from the last checkpoint. Its relays and players stop with it.
/// </summary>
internal sealed class BarrierActor(SolverNode node, string run) : RunOwner(node, run), IDisposable
{
    public const int MaxCrashes = 3;

    private IMethod? _method;
    private Epoch? _epoch;

    protected override bool IgnoresStart => _epoch is not null;

    protected override bool OwnsSweeps => false;

    public void Dispose() => DropEpoch();

    protected override void Handle(object message)
    {
        switch (message)
        {
            case IEpochMessage current when current.Epoch == _epoch?.Number:
                Advance(_epoch, current);
                break;
            case Enlisted stale:
                Node.Options.Link(Sender, Fault.Lost(stale.Epoch), Self);
                break;
            case SuspendRun when !IsEnding:
                Suspend();
                break;
            case Tick when _epoch is not null:
                _epoch.AskAgain();
                Report(_epoch.Progress);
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

    protected override void Restart(Resumed resumed)
    {
        DropEpoch();
        if (Node.Seating is { } seating)
        {
            // On a node that is leaving, the barrier waits for its shard to be handed over.
            if (!seating.IncludesSelf)
                return;

            if (Record.Submission.StateBytes > seating.Seats.Sum(seat => seat.MemoryBytes))
            {
                Suspend();
                return;
            }
        }

        if (IsOneSetbackTooMany(resumed))
            Fail($"The run was set back {MaxSetbacks} times in a row ({resumed.Cause.TrimEnd('.')}).");
        else
            Resume(resumed, Begin);
    }

    protected override void Cancel() => End(new Cancelled());

    protected override void Begin()
    {
        StartTicks();
        try
        {
            _method ??= Node.Methods.MethodOf(Record.Submission.Request);
            _epoch = new Epoch(Node, Context, Record, _method);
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

    private void FollowSeating(Epoch epoch)
    {
        if (Node.Seating is not { } seating || epoch.IsMoving || (seating.IncludesSelf && epoch.Placement.Suits(seating.Seats)))
            return;

        epoch.IsMoving = true;
        if (epoch.IsMustering)
            Move();
    }

    private void Move() => Restart(new Resumed { Planned = true, Cause = "The players moved, since a node joined or left." });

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
    private void Commit(Epoch epoch, Checkpointed checkpoint) => StoreAside(checkpoint, () =>
    {
        Metrics.Checkpoints.Add(1);
        _ = Node.Pieces.DeleteBefore(Record.Incarnation, checkpoint.Number);
        if (epoch.IsMoving)
            Self.Tell(new ReadyToMove(epoch.Number));
        else
            epoch.Committed(checkpoint, Record.Sequence);
    });

    private void Recover(Fault fault)
    {
        DropEpoch();

        // Work that is cut short by a shutdown has not failed: the run stays interrupted.
        if (Node.Stopping.IsCancellationRequested)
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
        IsEnding = true;
        Store(end, () =>
        {
            var freed = free ? Node.Pieces.DeleteBefore(Record.Incarnation, Record.Sequence) : Task.CompletedTask;
            _ = freed.PipeTo(Self, Self, () => new CheckpointsFreed(), _ => new CheckpointsFreed());
        });
    }

    private void DropEpoch()
    {
        _epoch?.Dispose();
        _epoch = null;
    }

    private sealed record ReadyToMove(long Epoch) : ILocalMessage;

    private sealed record CheckpointsFreed : ILocalMessage;
}
