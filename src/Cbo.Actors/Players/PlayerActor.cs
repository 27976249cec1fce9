using System.Diagnostics;
using Akka.Actor;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runtime;
using Cbo.Rounds;

namespace Cbo.Actors.Players;

/// <summary>
/// The entity that owns one part of a run. It recovers nothing when it starts: each epoch tells it which checkpoint
/// to load. It stops with its relay.
/// </summary>
/// <param name="players">The region of this actor, which exists only after its entities' props do.</param>
internal sealed class PlayerActor(IActorRef relays, Func<IActorRef> players, Workload workload) : UntypedActor
{
    /// <summary>For an entity whose part has moved to another node, or that an assignment started after its run.</summary>
    private static readonly TimeSpan UnassignedTimeout = TimeSpan.FromMinutes(1);

    private IActorRef? _relay;
    private LoadPart? _assignment;
    private IRoundPart? _part;

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Play play when play.Epoch == _assignment?.Epoch:
                Perform(_assignment, play);
                break;
            case AssignPart assignment:
                if (_assignment is null)
                    SetReceiveTimeout(UnassignedTimeout);
                relays.Tell(new RegisterPart(assignment, Sender));
                foreach (var other in assignment.OtherParts)
                    players().Tell(assignment.For(other), Sender);
                break;
            case LoadPart load:
                SetReceiveTimeout(null);

                // The reader holds chunks, which are not worth keeping once the part is loaded.
                (_relay, _assignment, _part) = (Context.Watch(Sender), load with { From = null }, null);
                Perform(load, play: null);
                break;
            case ReleasePart release when release.Epoch == _assignment?.Epoch:
                DropState();
                SetReceiveTimeout(UnassignedTimeout);
                break;
            case Terminated stopped when stopped.ActorRef.Equals(_relay):
            case ReceiveTimeout when _assignment is null:
                Context.Stop(Self);
                break;
        }
    }

    protected override void PostStop() => DropState();

    private void DropState()
    {
        var bytes = _part is null ? 0 : _assignment?.Method.StateBytes(_assignment.Part) ?? 0;
        (_assignment, _part) = (null, null);
        workload.Dropped(bytes);
    }

    private void Perform(LoadPart assignment, Play? play)
    {
        try
        {
            assignment.Cancellation.ThrowIfCancellationRequested();
            _relay.Tell(play is null ? Load(assignment) : Advance(assignment, play));
        }
        catch (Exception e)
        {
            _relay.Tell(Fault.Of(e, assignment.Epoch));
        }
    }

    private PartLoaded Load(LoadPart assignment)
    {
        var part = assignment.Method.CreatePart(assignment.Part);
        if (assignment.From is { } checkpoint && assignment.Method.StateBytes(assignment.Part) > 0)
            checkpoint.Load(assignment.Part, part);
        _part = part;
        return new PartLoaded(assignment.Epoch, assignment.Part);
    }

    private Played Advance(LoadPart assignment, Play play)
    {
        var part = _part ?? throw new InvalidOperationException("A part was told to play before it was ready.");
        if (play.SaveTo is { } checkpoint && assignment.Method.StateBytes(assignment.Part) > 0)
            checkpoint.Save(assignment.Part, part);
        var begunAt = Stopwatch.GetTimestamp();
        var report = part.Play(play.Round, assignment.Cancellation);
        return new Played(assignment.Epoch, assignment.Part, report, Stopwatch.GetElapsedTime(begunAt));
    }
}
