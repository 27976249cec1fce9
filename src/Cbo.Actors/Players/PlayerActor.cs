using Akka.Actor;
using Cbo.Actors.Hosting;
using Cbo.Actors.Protocol;
using Cbo.Rounds;

namespace Cbo.Actors.Players;

/// <summary>
/// The entity that owns one part of a run. It recovers nothing when it starts: each epoch tells it which checkpoint
/// to load. It stops with its relay.
/// </summary>
internal sealed class PlayerActor(SolverNode node) : UntypedActor
{
    /// <summary>For an entity whose part has moved to another node, or that a assignment started after its run.</summary>
    private static readonly TimeSpan UnclaimedLife = TimeSpan.FromMinutes(1);

    private IActorRef? _relay;
    private LoadPart? _assignment;
    private IRoundPart? _player;

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Play play when play.Epoch == _assignment?.Epoch:
                Perform(_assignment, play);
                break;
            case AssignPart assignment:
                if (_assignment is null)
                    SetReceiveTimeout(UnclaimedLife);
                node.Relays.Tell(new RegisterPart(assignment, Sender));
                foreach (var other in assignment.OtherParts)
                    node.Players.Tell(assignment.For(other), Sender);
                break;
            case LoadPart load:
                SetReceiveTimeout(null);

                // The reader holds chunks, which are not worth keeping once the part is loaded.
                (_relay, _assignment, _player) = (Context.Watch(Sender), load with { From = null }, null);
                Perform(load, play: null);
                break;
            case ReleasePart release when release.Epoch == _assignment?.Epoch:
                DropState();
                SetReceiveTimeout(UnclaimedLife);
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
        var bytes = _player is null ? 0 : _assignment?.Method.StateBytes(_assignment.Part) ?? 0;
        (_assignment, _player) = (null, null);
        node.Workload.Dropped(bytes);
    }

    private void Perform(LoadPart assignment, Play? play)
    {
        if (assignment.Abandoned.IsCancellationRequested)
            return;

        try
        {
            _relay.Tell(play is null ? Load(assignment) : Advance(assignment, play));
        }
        catch (Exception e)
        {
            _relay.Tell(Fault.Of(e, assignment.Epoch));
        }
    }

    private PartLoaded Load(LoadPart assignment)
    {
        var player = assignment.Method.CreatePart(assignment.Part);
        if (assignment.From is { } checkpoint && assignment.Method.StateBytes(assignment.Part) > 0)
            checkpoint.Load(assignment.Part, player);
        _player = player;
        return new PartLoaded(assignment.Epoch, assignment.Part);
    }

    private Played Advance(LoadPart assignment, Play play)
    {
        var player = _player ?? throw new InvalidOperationException("A part was told to play before it was ready.");
        if (play.SaveTo is { } checkpoint && assignment.Method.StateBytes(assignment.Part) > 0)
            checkpoint.Save(assignment.Part, player);
        return new Played(assignment.Epoch, assignment.Part, player.Play(play.Round, CancellationToken.None));
    }
}
