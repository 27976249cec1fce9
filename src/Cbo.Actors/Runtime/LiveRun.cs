using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Actors.Storage;
using Cbo.Solving;

namespace Cbo.Actors.Runtime;

/// <summary>A run as its <see cref="RunSupervisor"/> last knew it. Any thread may read it.</summary>
/// <param name="command">The start or the cancel to see through.</param>
internal sealed class LiveRun(IEntityMessage command)
{
    public IEntityMessage Command => command;

    /// <summary>How many failures of the store in a row end the supervision.</summary>
    public int MaxStoreFailures { get; init; } = 3;

    /// <summary>Null on a cluster. It is polled, since a request to cancel may come from another process.</summary>
    public ITakenLock? Lock { get; init; }

    /// <summary>Set once the run's entity has stored the command.</summary>
    public TaskCompletionSource Accepted { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Fails with a <see cref="RunFailedException"/> if the store does, and is cancelled by a shutdown.</summary>
    public TaskCompletionSource Ended { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public StoredProgress? Progress { get; set; }

    /// <summary>Uses the progress that the entity reported, where that is not behind the store's.</summary>
    public RunStatus Refresh(RunStatus stored) =>
        !Ended.Task.IsCompleted && Progress is { } heard && heard.Done >= stored.Progress.Done
            ? stored with { State = RunState.Running, Progress = heard.ToProgress() }
            : stored;
}
