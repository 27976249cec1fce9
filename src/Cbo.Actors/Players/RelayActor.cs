using Akka.Actor;
using Cbo.Actors.Protocol;
using Cbo.Rounds;

namespace Cbo.Actors.Players;

/// <summary>
/// Stands between a run's barrier and the players on this node, so that a round costs one message each way however
/// many they are. It follows the newest epoch that it knows of, and stops with that epoch's barrier.
/// </summary>
internal sealed class RelayActor(string run, RelayServices services) : UntypedActor, IDisposable
{
    private (string Incarnation, IMethod Method)? _loaded;
    private RelayEpoch? _epoch;

    public void Dispose() => _epoch?.Dispose();

    protected override void OnReceive(object message)
    {
        if (message is RegisterPart register && (_epoch is null || register.Assignment.Epoch > _epoch.Number))
        {
            // A barrier that is another actor may also be another run, deleted and submitted again under this name.
            if (!register.Barrier.Equals(_epoch?.Barrier))
                _loaded = null;
            _epoch?.Dispose();
            _epoch = new RelayEpoch(services, Context, register.Assignment, Context.Watch(register.Barrier));
        }

        if (_epoch is not { } epoch)
            return;

        try
        {
            switch (message)
            {
                case IEpochMessage current when current.Epoch == epoch.Number:
                    epoch.Handle(current);
                    break;
                case RegisterPart { Assignment: var assignment } when assignment.Epoch == epoch.Number && !epoch.RepeatFault():
                    var (incarnation, method) = _loaded ??= Load(assignment.Epoch);
                    epoch.Register(assignment, Sender, incarnation, method);
                    break;
                case Terminated stopped when stopped.ActorRef.Equals(epoch.Barrier):
                    Context.Stop(Self);
                    break;
                case Terminated stopped when epoch.Includes(stopped.ActorRef):
                    epoch.Fail(Fault.Lost(epoch.Number));
                    break;
            }
        }
        catch (Exception e)
        {
            epoch.Fail(Fault.Of(e, epoch.Number));
        }
    }

    private (string Incarnation, IMethod Method) Load(long epoch)
    {
        var record = services.Loader.Find(run, epoch);
        return (record.Incarnation, services.Loader.MethodOf(record));
    }
}
