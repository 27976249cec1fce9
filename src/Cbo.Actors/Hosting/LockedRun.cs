using Cbo.Actors.Common;
using Cbo.Actors.Runtime;
using Cbo.Solving;

namespace Cbo.Actors.Hosting;

/// <summary>A run that this process computes, and its lock, which is released as soon as the run ends.</summary>
internal sealed class LockedRun
{
    public LockedRun(LiveRun live, IDisposable runLock)
    {
        Live = live;
        Released = ReleaseAsync(runLock);
    }

    public LiveRun Live { get; }

    /// <summary>Ends as <see cref="LiveRun.Ended"/> does, once the lock is free.</summary>
    public Task Released { get; }

    public async Task AbandonAsync()
    {
        Live.Ended.TrySetCanceled();
        await Released.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task ReleaseAsync(IDisposable runLock)
    {
        try
        {
            await Live.Ended.Task.ConfigureAwait(false);
        }
        catch (RunFailedException e) when (Live.Accepted.Task.IsCompleted)
        {
            throw new RunFailedException($"{e.Message} Resuming the run goes on from the last checkpoint.");
        }
        finally
        {
            await OwnThread.Run(runLock.Dispose).ConfigureAwait(false);
        }
    }
}
