using Akka.Actor;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Solving;

namespace Cbo.Actors.Hosting;

/// <summary>A run that this process has in hand, as its <see cref="RunSupervisor"/> last heard of it.</summary>
/// <param name="cancelRequested">Polled, since the request may come from another process.</param>
internal sealed class LiveRun(Func<bool> cancelRequested)
{
    /// <summary>Set once the barrier has stored the command.</summary>
    public TaskCompletionSource Accepted { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Fails with a <see cref="RunFailedException"/> if the store does, and is cancelled by a shutdown.</summary>
    public TaskCompletionSource Ended { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public StoredProgress? Progress { get; set; }

    public bool CancelRequested
    {
        get
        {
            try
            {
                return cancelRequested();
            }
            catch (RunFailedException)
            {
                // The barrier reports a store that fails.
                return false;
            }
        }
    }
}

/// <summary>
/// Sees one command through to the run's end. It repeats the command, which brings back a barrier that has stopped,
/// and gives up on a store that keeps failing.
/// </summary>
internal sealed class RunSupervisor(SolverNode node, IActorRef owners, IEntityMessage command, LiveRun live)
    : UntypedActor, IWithTimers
{
    private const int MaxStoreFailures = 3;

    private int _storeFailures;
    private long _doneAtFailure;

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart()
    {
        Context.System.EventStream.Subscribe(Self, typeof(StoreFailed));
        Timers.StartPeriodicTimer(nameof(Tick), new Tick(), node.Options.Tick);
        owners.Tell(command);
    }

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Tick:
                var cancel = live.Accepted.Task.IsCompleted && live.CancelRequested;
                owners.Tell(cancel ? new CancelRun { Run = command.EntityId } : command);
                break;
            case RunUpdate update:
                live.Progress = update.Progress;
                live.Accepted.TrySetResult();
                if (update.Ended && live.Ended.TrySetResult())
                    Context.Stop(Self);
                break;
            case StoreFailed failure when failure.Run == command.EntityId:
                Count(failure);
                break;
        }
    }

    protected override void PostStop() => live.Ended.TrySetCanceled();

    private void Count(StoreFailed failure)
    {
        // Only stored progress shows that the store has worked since the last failure.
        var done = StoredRounds();
        _storeFailures = done > _doneAtFailure ? 1 : _storeFailures + 1;
        _doneAtFailure = Math.Max(done, _doneAtFailure);
        if (_storeFailures < MaxStoreFailures)
            return;

        var next = live.Accepted.Task.IsCompleted ? " Resuming the run goes on from the last checkpoint." : "";
        live.Ended.TrySetException(new RunFailedException(failure.Reason + next));
        Context.Stop(Self);
    }

    private long StoredRounds()
    {
        try
        {
            return node.Store.Find(command.EntityId)?.Progress.Done ?? 0;
        }
        catch (RunFailedException)
        {
            return 0;
        }
    }

    private sealed record Tick : ILocalMessage;
}
