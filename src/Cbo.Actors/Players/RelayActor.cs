using Akka.Actor;
using Cbo.Actors.Protocol;

namespace Cbo.Actors.Players;

/// <summary>
/// Stands between a run's barrier and the players on this node, so that a round costs one message each way however
/// many they are. It follows the newest epoch that it knows of, and stops with that epoch's barrier.
/// </summary>
internal sealed class RelayActor(string run, RelayServices services) : UntypedActor, IDisposable
{
    private (IActorRef Actor, long Epoch)? _barrier;
    private NodeGame? _game;
    private RelayEpoch? _epoch;

    public void Dispose() => _epoch?.Dispose();

    protected override void OnReceive(object message)
    {
        if (message is RegisterPart register)
            Follow(register.Barrier, register.Assignment);

        try
        {
            switch (message)
            {
                case IEpochMessage current when current.Epoch == _epoch?.Number:
                    _epoch.Handle(current);
                    break;
                case RegisterPart { Assignment: { BuildsOnly: true } request } asked:
                    if (request.Epoch == _barrier?.Epoch)
                        services.Options.Link(asked.Barrier, BuildAhead(request), Self);
                    break;
                case RegisterPart { Assignment: var assignment } when assignment.Epoch == _epoch?.Number && !_epoch.RepeatFault():
                    _epoch.Register(assignment, Sender, GameFor);
                    break;
                case Terminated stopped when stopped.ActorRef.Equals(_barrier?.Actor):
                    Context.Stop(Self);
                    break;
                case Terminated stopped when _epoch?.Includes(stopped.ActorRef) == true:
                    _epoch.Fail(Fault.Lost(_epoch.Number));
                    break;
            }
        }
        catch (Exception e) when (_epoch is not null)
        {
            _epoch.Fail(Fault.Of(e, _epoch.Number));
        }
    }

    private void Follow(IActorRef barrier, AssignPart assignment)
    {
        if (assignment.Epoch < _barrier?.Epoch)
            return;

        if (assignment.Epoch != _barrier?.Epoch)
        {
            // A barrier that is another actor may also be another run, deleted and submitted again under this name.
            if (!barrier.Equals(_barrier?.Actor))
                _game = null;
            _epoch?.Dispose();
            (_barrier, _epoch) = ((Context.Watch(barrier), assignment.Epoch), null);
        }

        if (!assignment.BuildsOnly)
            _epoch ??= new RelayEpoch(services, Context, assignment, barrier);
    }

    /// <summary>A failure only keeps the run away from this node, where it has no need to come.</summary>
    private GameBuilt BuildAhead(AssignPart request)
    {
        var answer = new GameBuilt { Epoch = request.Epoch, NodeId = request.NodeId };
        try
        {
            GameFor(request);
        }
        catch (Exception)
        {
            answer.HasFailed = true;
        }

        return answer;
    }

    private NodeGame GameFor(AssignPart assignment) => _game is not null && Equals(_game.Plan, assignment.Excerpt)
        ? _game
        : _game = new NodeGame(services.Loader, services.Loader.Find(run, assignment.Epoch), assignment.Excerpt, _game);
}
