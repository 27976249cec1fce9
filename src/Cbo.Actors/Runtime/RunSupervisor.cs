using Akka.Actor;
using Cbo.Actors.Protocol;
using Cbo.Solving;

namespace Cbo.Actors.Runtime;

/// <summary>
/// Sees one command through to the run's end, in a lone process and on a cluster's node. It repeats the command, which
/// brings back an entity that has stopped, and gives up on a store that keeps failing.
/// </summary>
internal sealed class RunSupervisor(LiveRun run, IActorRef region, Interrupts interrupts, TimeSpan tick)
    : UntypedActor, IWithTimers
{
    private long _epoch;
    private int _storeFailures;
    private long _doneAtFailure;

    public ITimerScheduler Timers { get; set; } = null!;

    private string Id => run.Command.EntityId;

    protected override void PreStart()
    {
        Context.System.EventStream.Subscribe(Self, typeof(StoreFailed));
        Timers.StartPeriodicTimer(nameof(Tick), new Tick(), tick);
        region.Tell(run.Command);
    }

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Tick when run.Lock is { IsLost: true }:
                GiveUp($"The store dropped this process's lock on run '{Id}', and another process has taken the run.");
                break;
            case Tick when run.Accepted.Task.IsCompleted && run.Lock is { CancelRequested: true }:
                region.Tell(new CancelRun { Run = Id });
                interrupts.Raise(new Interrupt { Run = Id, Epoch = _epoch });
                break;
            case Tick when run.Accepted.Task.IsCompleted && run.Command is StartRun { Submission: not null }:
                // Submitting it again would bring back a run that has been deleted meanwhile.
                region.Tell(new StartRun { Run = Id });
                break;
            case Tick:
                region.Tell(run.Command);
                break;
            case RunUpdate update:
                (run.Progress, _epoch) = (update.Progress, update.Epoch);
                run.Accepted.TrySetResult();
                if (update.Ended && run.Ended.TrySetResult())
                    Context.Stop(Self);
                break;
            case StoreFailed failure when failure.Run == Id:
                Count(failure);
                break;
        }
    }

    protected override void PostStop() => run.Ended.TrySetCanceled();

    private void Count(StoreFailed failure)
    {
        // Only stored progress shows that the store has worked since the last failure.
        _storeFailures = failure.StoredDone > _doneAtFailure ? 1 : _storeFailures + 1;
        _doneAtFailure = Math.Max(failure.StoredDone, _doneAtFailure);
        if (_storeFailures >= run.MaxStoreFailures)
            GiveUp(failure.Reason);
    }

    private void GiveUp(string reason)
    {
        run.Ended.TrySetException(new RunFailedException(reason));
        Context.Stop(Self);
    }

    private sealed record Tick : ILocalMessage;
}
