using Akka.Actor;
using Akka.Persistence;
using Akka.Persistence.Journal;

namespace Cbo.Actors.Storage;

/// <summary>
/// Stores one event of a run that has no live entity, on the node that was asked. So a submission of any size
/// crosses no link between nodes.
/// </summary>
internal sealed class JournalAppender : UntypedPersistentActor
{
    private readonly long _after;
    private readonly Tagged _event;
    private readonly TaskCompletionSource _stored;

    public JournalAppender(string persistenceId, long after, Tagged @event, TaskCompletionSource stored)
    {
        (PersistenceId, _after, _event, _stored) = (persistenceId, after, @event, stored);
        SnapshotPluginId = "akka.persistence.no-snapshot-store";
    }

    public override string PersistenceId { get; }

    public override Recovery Recovery => Recovery.None;

    /// <summary>Stores nothing if the run's last event is no longer the one numbered <paramref name="after"/>.</summary>
    public static Task AppendAsync(IActorRefFactory parent, string persistenceId, long after, Tagged @event)
    {
        var stored = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        parent.ActorOf(Props.Create<JournalAppender>(persistenceId, after, @event, stored).WithDeploy(Deploy.Local));
        return stored.Task;
    }

    protected override void OnRecover(object message)
    {
        if (message is not RecoveryCompleted)
            return;

        if (LastSequenceNr == _after)
            Persist(_event, _ => Done());
        else
            Done();
    }

    protected override void OnCommand(object message) => Unhandled(message);

    protected override void OnRecoveryFailure(Exception reason, object? message = null) => _stored.TrySetException(reason);

    protected override void OnPersistFailure(Exception cause, object @event, long sequenceNr) => _stored.TrySetException(cause);

    protected override void OnPersistRejected(Exception cause, object @event, long sequenceNr)
    {
        _stored.TrySetException(cause);
        Context.Stop(Self);
    }

    protected override void PostStop()
    {
        _stored.TrySetException(new IOException("this node is stopping"));
        base.PostStop();
    }

    private void Done()
    {
        _stored.TrySetResult();
        Context.Stop(Self);
    }
}
