using Cbo.Actors.Runs;
using Cbo.Solving;

namespace Cbo.Actors.Hosting;

/// <summary>A live run and its lock, which is let go as soon as the run ends.</summary>
internal sealed class HeldRun
{
    public HeldRun(LiveRun live, IDisposable runLock)
    {
        Live = live;
        Released = ReleaseAsync(runLock);
    }

    public LiveRun Live { get; }

    /// <summary>Ends as <see cref="LiveRun.Ended"/> does, once the lock is free.</summary>
    public Task Released { get; }

    /// <summary>The store knows only the last checkpoint's progress.</summary>
    public RunStatus Refresh(RunStatus status) =>
        !Released.IsCompleted && Live.Progress is { } progress ? status with { Progress = progress.ToProgress() } : status;

    public async Task AbandonAsync()
    {
        Live.Ended.TrySetCanceled();
        await Released.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task ReleaseAsync(IDisposable runLock)
    {
        using (runLock)
            await Live.Ended.Task.ConfigureAwait(false);
    }
}
