using Akka.Actor;
using Cbo.Actors.Hosting;
using Cbo.Actors.Protocol;
using Cbo.Rounds;

namespace Cbo.Actors.Players;

/// <summary>
/// Stands between a run's barrier and the players on this node, so that a round costs one message each way however
/// many they are. It follows the newest epoch that it hears of, and stops with that epoch's barrier.
/// </summary>
internal sealed class RelayActor(SolverNode node, string run) : UntypedActor, IDisposable
{
    private (string Incarnation, IMethod Method)? _loaded;
    private Crew? _crew;

    public void Dispose() => _crew?.Dispose();

    protected override void OnReceive(object message)
    {
        if (message is Enlist enlist && (_crew is null || enlist.Muster.Epoch > _crew.Epoch))
        {
            // A barrier that is another actor may also be another run, deleted and submitted again under this name.
            if (!enlist.Barrier.Equals(_crew?.Barrier))
                _loaded = null;
            _crew?.Dispose();
            _crew = new Crew(node, Context, enlist.Muster.Epoch, Context.Watch(enlist.Barrier));
        }

        if (_crew is not { } crew)
            return;

        try
        {
            switch (message)
            {
                case IEpochMessage current when current.Epoch == crew.Epoch:
                    crew.Handle(current);
                    break;
                case Enlist { Muster: var muster } when muster.Epoch == crew.Epoch && !crew.RepeatFault():
                    var (incarnation, method) = _loaded ??= node.Load(run, muster.Epoch);
                    crew.Enlist(muster, Sender, incarnation, method);
                    break;
                case Terminated stopped when stopped.ActorRef.Equals(crew.Barrier):
                    Context.Stop(Self);
                    break;
                case Terminated stopped when crew.Includes(stopped.ActorRef):
                    crew.Fail(Fault.Lost(crew.Epoch));
                    break;
            }
        }
        catch (Exception e)
        {
            crew.Fail(Fault.Of(e, crew.Epoch));
        }
    }
}
