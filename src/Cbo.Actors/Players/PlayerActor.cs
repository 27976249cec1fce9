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
    /// <summary>For an entity whose part has moved to another node, or that a muster started after its run.</summary>
    private static readonly TimeSpan UnclaimedLife = TimeSpan.FromMinutes(1);

    private IActorRef? _relay;
    private Prepare? _duty;
    private IRoundPart? _player;

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Play play when play.Epoch == _duty?.Epoch:
                Perform(_duty, play);
                break;
            case Muster muster:
                if (_duty is null)
                    SetReceiveTimeout(UnclaimedLife);
                node.Relays.Tell(new Enlist(muster, Sender));
                foreach (var companion in muster.Companions)
                    node.Players.Tell(muster.For(companion), Sender);
                break;
            case Prepare prepare:
                SetReceiveTimeout(null);

                // The reader holds pieces, which are not worth keeping once the part is loaded.
                (_relay, _duty, _player) = (Context.Watch(Sender), prepare with { From = null }, null);
                Perform(prepare, play: null);
                break;
            case Dismiss dismiss when dismiss.Epoch == _duty?.Epoch:
                DropState();
                SetReceiveTimeout(UnclaimedLife);
                break;
            case Terminated stopped when stopped.ActorRef.Equals(_relay):
            case ReceiveTimeout when _duty is null:
                Context.Stop(Self);
                break;
        }
    }

    protected override void PostStop() => DropState();

    private void DropState()
    {
        var bytes = _player is null ? 0 : _duty?.Method.StateBytes(_duty.Part) ?? 0;
        (_duty, _player) = (null, null);
        node.Workload.Dropped(bytes);
    }

    private void Perform(Prepare duty, Play? play)
    {
        if (duty.Abandoned.IsCancellationRequested)
            return;

        try
        {
            _relay.Tell(play is null ? Load(duty) : Advance(duty, play));
        }
        catch (Exception e)
        {
            _relay.Tell(Fault.Of(e, duty.Epoch));
        }
    }

    private Ready Load(Prepare duty)
    {
        var player = duty.Method.CreatePart(duty.Part);
        if (duty.From is { } checkpoint && duty.Method.StateBytes(duty.Part) > 0)
            checkpoint.Load(duty.Part, player);
        _player = player;
        return new Ready(duty.Epoch, duty.Part);
    }

    private Played Advance(Prepare duty, Play play)
    {
        var player = _player ?? throw new InvalidOperationException("A part was told to play before it was ready.");
        if (play.SaveTo is { } checkpoint && duty.Method.StateBytes(duty.Part) > 0)
            checkpoint.Save(duty.Part, player);
        return new Played(duty.Epoch, duty.Part, player.Play(play.Round));
    }
}
