using System.Diagnostics;
using System.Runtime.CompilerServices;
using Cbo.Actors.Common;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Actors.Storage;
using Cbo.Files;
using Cbo.Model;
using Cbo.Solving;
using Cbo.Sweeps;

namespace Cbo.Actors.Runtime;

/// <summary>
/// The life cycle of a store's runs, for a lone process and a cluster's node alike. Requests and results go through the
/// store. A run is live while a process holds its lock or a cluster has it, and any other is changed under its lock.
/// </summary>
internal abstract class RunService(SqlStore store, MethodCache methods) : IRuns
{
    protected static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(50);

    /// <summary>Outlasts a cluster's recovery from the loss of a node.</summary>
    private static readonly TimeSpan ChangeTimeout = TimeSpan.FromSeconds(45);
    private const int MaxPollsPerTry = 4;

    /// <summary>Each has a thread. Most of a change is waiting, so there are more of them than connections.</summary>
    public const int StoreCallsAtOnce = 32;

    /// <summary>Within a client's patience, so that it learns why it must ask again.</summary>
    private static readonly TimeSpan TurnTimeout = TimeSpan.FromSeconds(5);

    private readonly RunList _list = new(store);

    protected SqlStore Store => store;

    protected MethodCache MethodCache => methods;

    protected abstract bool IsCluster { get; }

    private CallLimit StoreCalls => LazyInitializer.EnsureInitialized(ref field, () => new(
        StoreCallsAtOnce,
        IsCluster ? TurnTimeout : Timeout.InfiniteTimeSpan,
        $"The store {store.Name} is not keeping up with the requests. Try again."));

    public Task<RunStatus> SubmitAsync(SolveRequest request, string? name, CancellationToken cancellation) =>
        SubmitAsync(request, name, tableOwner: "", cancellation);

    /// <param name="tableOwner">The incarnation of a run that has these tables and will outlive this one, or empty.</param>
    public async Task<RunStatus> SubmitAsync(
        SolveRequest request, string? name, string tableOwner, CancellationToken cancellation)
    {
        var id = name is null ? RunId.New() : RunId.Checked(name);
        var submission = await OwnThread.Run(() => methods.Submit(request));
        (submission.OnCluster, submission.TableOwner) = (IsCluster, tableOwner);
        return await StartAsync(id, submission, tableOwner is "" ? request.Game : null, cancellation);
    }

    public Task<RunStatus> ResumeAsync(string id, CancellationToken cancellation) => StartAsync(id, null, null, cancellation);

    public async IAsyncEnumerable<RunStatus> FollowAsync(string id, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var status = await StatusAsync(id, cancellation);
        yield return status;
        while (status.State is RunState.Queued or RunState.Running)
        {
            var next = await NextStatusAsync(status, cancellation) ?? await StatusAsync(id, cancellation);
            if (next != status)
                yield return status = next;
        }

        await AfterFollowingAsync(status, cancellation);
    }

    public Task<IReadOnlyList<RunStatus>> ListAsync(CancellationToken cancellation) => UsingStore(List, cancellation);

    public Task<RunStatus> StatusAsync(string id, CancellationToken cancellation) =>
        UsingStore(() => FindStatus(RunId.Checked(id)) ?? throw store.Unknown(id), cancellation);

    public Task<RunResult> ResultAsync(string id, CancellationToken cancellation) => UsingStore(
        () => Read(RunId.Checked(id)) is ({ } run, var live)
            ? store.ResultOf(run) ?? throw run.NoResult(live)
            : throw store.Unknown(id),
        cancellation);

    public Task<IReadOnlyList<HistoryRow>> HistoryAsync(string id, CancellationToken cancellation) =>
        UsingStore(() => store.HistoryOf(store.Get(id)), cancellation);

    public Task<DataTable?> FindTableAsync(string hash, string file, CancellationToken cancellation) =>
        UsingStore(() => store.FindTable(hash, file), cancellation);

    public Task<SweepInput> SweepAsync(string id, CancellationToken cancellation) =>
        UsingStore(() => store.InputOf(id), cancellation);

    public Task<IReadOnlyList<RowBatch>> BatchesAsync(string id, RowRange after, CancellationToken cancellation) =>
        UsingStore(() => store.BatchesOf(id, after), cancellation);

    public async Task<RunStatus> CancelAsync(string id, CancellationToken cancellation)
    {
        (await UsingStore(() => store.Get(id), cancellation)).RequireCancellable();
        await ChangeAsync(id, $"Run '{id}' has been asked to stop, and has not answered yet. Try again.", Try, cancellation);
        return await StatusAsync(id, cancellation);

        async Task<bool> Try(RunRecord? run, bool live)
        {
            if (run is not { End: null })
                return true;
            if (!live)
                return await WithLockAsync(id, run, held => CancelIdleAsync(run, held, cancellation));

            RequireOwn(run);
            RequestCancel(run);
            return false;
        }
    }

    public async Task DeleteAsync(string id, CancellationToken cancellation)
    {
        await UsingStore(() => store.Get(id), cancellation);
        await ChangeAsync(id, InUse(id), Try, cancellation);

        async Task<bool> Try(RunRecord? run, bool live)
        {
            if (run is null)
                return true;
            if (live)
            {
                RequireOwn(run);
                throw run.StillRunning();
            }

            return await WithLockAsync(id, run, _ =>
            {
                store.Delete(run);
                store.DeleteOrphans();
                return Task.CompletedTask;
            });
        }
    }

    public abstract ValueTask DisposeAsync();

    /// <exception cref="BadInputException">This process or cluster can't compute the run.</exception>
    protected abstract void RequireResources(Submitted submission);

    /// <summary>Returns once the submission, or the resumption of <paramref name="stored"/>, is in the journal.</summary>
    protected abstract Task LaunchAsync(string id, Submitted submission, RunRecord? stored, HeldLock held);

    /// <summary>Stores the end of an open run that nobody is computing.</summary>
    protected abstract Task CancelIdleAsync(RunRecord run, HeldLock held, CancellationToken cancellation);

    /// <summary>Asks whoever computes the run to stop. It is repeated until they have.</summary>
    protected abstract void RequestCancel(RunRecord run);

    /// <summary>Adds what this process knows of a running run. The store knows only the last checkpoint's progress.</summary>
    protected abstract RunStatus WithLiveProgress(RunStatus status);

    /// <summary>Waits a moment. Gives null if only the store can tell the status.</summary>
    protected abstract Task<RunStatus?> NextStatusAsync(RunStatus last, CancellationToken cancellation);

    protected virtual Task AfterFollowingAsync(RunStatus last, CancellationToken cancellation) => Task.CompletedTask;

    /// <summary>Throws while no run can be changed from here.</summary>
    protected virtual void RequireReady()
    {
    }

    protected Task<T> UsingStore<T>(Func<T> work, CancellationToken cancellation) =>
        UsingStoreAsync(() => Task.FromResult(work()), cancellation);

    private static string InUse(string id) => $"Run '{id}' is locked by another process, which has not let go. Try again.";

    /// <summary>A cluster's clients try again after an outage, where a lone process gives up.</summary>
    private async Task<T> UsingStoreAsync<T>(Func<Task<T>> work, CancellationToken cancellation)
    {
        try
        {
            return await StoreCalls.RunAsync(work, cancellation);
        }
        catch (RunFailedException e) when (IsCluster)
        {
            throw new UnavailableException(e.Message);
        }
    }

    /// <summary>Starts the run, or attaches to it if it is live or finished.</summary>
    /// <param name="tablesOf">The game whose tables a new run must store first.</param>
    private async Task<RunStatus> StartAsync(
        string id, Submitted? submission, GameSource? tablesOf, CancellationToken cancellation)
    {
        await ChangeAsync(RunId.Checked(id), InUse(id), Try, cancellation);

        // From the launch on nothing is cut short, or a run might be stored under an id that the caller is not told.
        return await StatusAsync(id, CancellationToken.None);

        async Task<bool> Try(RunRecord? run, bool live)
        {
            run?.RequireSame(submission);
            if (live || run?.End is Finished)
                return true;

            var submitted = run?.Submission ?? submission ?? throw store.Unknown(id);
            run?.RequireKnownRevision();
            RequireResources(submitted);
            store.Create();
            store.Upgrade();
            return await WithLockAsync(id, run, held =>
            {
                if (run is null && tablesOf is not null)
                    store.WriteTables(new RunRecord(id, submitted), tablesOf, cancellation);
                cancellation.ThrowIfCancellationRequested();
                return LaunchAsync(id, submitted, run, held);
            });
        }
    }

    /// <summary>Shows <paramref name="tryChange"/> the run, and whether it is live, until it gives true.</summary>
    private Task<bool> ChangeAsync(
        string id, string timeoutMessage, Func<RunRecord?, bool, Task<bool>> tryChange, CancellationToken cancellation) =>
        UsingStoreAsync(
            async () =>
            {
                for (var (waiting, tries) = (Stopwatch.StartNew(), 1); waiting.Elapsed < ChangeTimeout; tries++)
                {
                    RequireReady();
                    var (run, live) = Read(id);
                    if (await tryChange(run, live))
                        return true;
                    await Task.Delay(Math.Min(tries, MaxPollsPerTry) * Poll, cancellation);
                }

                throw new RunFailedException(timeoutMessage);
            },
            cancellation);

    /// <summary>False if another has the lock, or the run is no longer as it was <paramref name="seen"/>.</summary>
    private async Task<bool> WithLockAsync(string id, RunRecord? seen, Func<HeldLock, Task> change)
    {
        using var held = store.TryLock(id) is { } taken ? new HeldLock(taken) : null;
        if (held is null || store.Find(id)?.Epoch != seen?.Epoch)
            return false;
        await change(held);
        return true;
    }

    private (RunRecord? Run, bool Live) Read(string id)
    {
        var run = store.Find(id);
        while (run is { End: null })
        {
            if (ClusterHas(run) || store.IsLocked(id))
                return (run, true);

            // A run that ended just before its lock was looked at must not pass for an interrupted one.
            (var before, run) = (run, store.Find(id));
            if (run?.Epoch == before.Epoch)
                break;
        }

        return (run, false);
    }

    /// <summary>As <see cref="FindStatus"/> for each run, in a number of queries that does not grow with theirs.</summary>
    private IReadOnlyList<RunStatus> List()
    {
        var runs = _list.Read();
        var open = runs.Where(run => !run.Head.HasEnded).ToList();
        var hasCluster = IsCluster || (open.Any(run => run.OnCluster) && store.HasCluster());
        var idle = open.Where(run => !(run.OnCluster && hasCluster)).Select(run => run.Status.Id).ToHashSet();
        if (idle.Count > 0)
            idle.ExceptWith(store.Explaining(() => store.LockedAmong(idle).ToList()));

        var unchanged = idle.Count > 0 ? store.Heads().ToHashSet() : [];
        return [.. runs.Select(StatusOf).OfType<RunStatus>()];

        RunStatus? StatusOf(ListedRun run) =>
            !idle.Contains(run.Status.Id) ? run.Status.State == RunState.Running ? WithLiveProgress(run.Status) : run.Status
            : unchanged.Contains(run.Head) ? run.Status with { State = RunState.Interrupted }
            : FindStatus(run.Status.Id);
    }

    private RunStatus? FindStatus(string id) => Read(id) is ({ } run, var live) && run.ToStatus(live) is var status
        ? status.State == RunState.Running ? WithLiveProgress(status) : status
        : null;

    private bool ClusterHas(RunRecord run) => run.OnCluster && (IsCluster || store.HasCluster());

    private void RequireOwn(RunRecord live)
    {
        if (ClusterHas(live) != IsCluster)
        {
            throw new BadInputException(IsCluster
                ? $"Run '{live.Id}' belongs to a process outside the cluster. Reach it with --store."
                : $"Run '{live.Id}' belongs to a cluster that uses this store. Reach it with --cluster.");
        }
    }
}
