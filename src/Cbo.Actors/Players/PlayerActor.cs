using Akka.Actor;
using Cbo.Actors.Checkpoints;
using Cbo.Actors.Hosting;
using Cbo.Actors.Protocol;
using Cbo.Solving;

namespace Cbo.Actors.Players;

/// <summary>
/// The entity that owns one part of a run. It recovers nothing when it starts: each epoch tells it which checkpoint
/// to load. It stops with its relay.
/// </summary>
internal sealed class PlayerActor(SolverNode node) : UntypedActor
{
    /// <summary>A muster that outlived its run may start an entity that no relay takes on.</summary>
    private static readonly TimeSpan UnclaimedLife = TimeSpan.FromMinutes(1);

    private IActorRef? _relay;
    private Prepare? _duty;
    private IPlayer? _player;

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Play play when play.Epoch == _duty?.Muster.Epoch:
                Perform(_duty, play);
                break;
            case Muster muster:
                if (_relay is null)
                    SetReceiveTimeout(UnclaimedLife);
                node.Relays.Tell(new Enlist(muster, Sender));
                break;
            case Prepare prepare:
                SetReceiveTimeout(null);
                (_relay, _duty, _player) = (Context.Watch(Sender), prepare, null);
                Perform(prepare, play: null);
                break;
            case Terminated stopped when stopped.ActorRef.Equals(_relay):
            case ReceiveTimeout when _relay is null:
                Context.Stop(Self);
                break;
        }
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
            _relay.Tell(Fault.Of(e, duty.Muster.Epoch));
        }
    }

    private Ready Load(Prepare duty)
    {
        var muster = duty.Muster;
        var player = duty.Method.CreatePlayer(muster.Part);
        if (muster.Checkpoint != 0 && duty.Method.StateBytes(muster.Part) > 0)
            node.Checkpoints.Load(new StateKey(muster.Run, muster.Checkpoint, muster.Part), player, duty.Abandoned);
        _player = player;
        return new Ready(muster.Epoch, muster.Part);
    }

    private Played Advance(Prepare duty, Play play)
    {
        var player = _player ?? throw new InvalidOperationException("A part was told to play before it was ready.");
        if (play.Checkpoint != 0 && duty.Method.StateBytes(duty.Muster.Part) > 0)
            Save(duty, player, play.Checkpoint);
        return new Played(play.Epoch, duty.Muster.Part, player.Play(play.Round));
    }

    private void Save(Prepare duty, IPlayer player, long checkpoint)
    {
        var muster = duty.Muster;
        _ = node.Checkpoints.Save(new StateKey(muster.Run, checkpoint, muster.Part), player, duty.Abandoned)
            .PipeTo(_relay, Self, seconds => new PartSaved(muster.Epoch, seconds), e => Fault.Of(e, muster.Epoch));
    }
}
