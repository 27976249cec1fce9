using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Akka.Actor;
using Cbo.Actors.Common;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Actors.Runtime;
using Cbo.Actors.Storage;
using Cbo.Solving;
using Cbo.Sweeps;

namespace Cbo.Actors.Hosting;

/// <param name="Store">The path of a SQLite file, or a PostgreSQL address. The first run creates the tables.</param>
/// <param name="Threads">Compute threads.</param>
internal sealed record EmbeddedOptions(string Store, int Threads)
{
    public NodeOptions Node { get; init; } = new();

    /// <summary>An application's actor system to run in, in place of one of the engine's own.</summary>
    public ActorSystem? Host { get; init; }
}

/// <summary>
/// Runs on actors in this process, in a store that other processes may share. Whoever holds a run's lock may change
/// it, unless a cluster has it. The actors start only when there is something to store.
/// </summary>
internal sealed class EmbeddedRuns : IRuns
{
    private static readonly TimeSpan LockPoll = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan CancelWait = TimeSpan.FromMinutes(1);

    private readonly SqlStore _store;
    private readonly NodeOptions _options;
    private readonly MethodCache _methods;
    private readonly Lazy<EmbeddedEngine> _engine;
    private readonly ConcurrentDictionary<string, HeldRun> _held = new();

    private EmbeddedRuns(SqlStore store, EmbeddedOptions options)
    {
        (_store, _options, _methods) = (store, options.Node, new MethodCache(options.Node));
        _engine = new(() => new EmbeddedEngine(store, options.Threads, options.Node, _methods, this, options.Host));
    }

    public static Task<IRuns> OpenAsync(EmbeddedOptions options, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        return Task.FromResult<IRuns>(new EmbeddedRuns(SqlStore.At(options.Store), options));
    }

    public async Task<RunStatus> SubmitAsync(SolveRequest request, string? name, CancellationToken cancellation)
    {
        var id = name is null ? RunId.New() : RunId.Checked(name);
        var submission = _methods.Submit(request);
        _store.Create();
        return await StartAsync(id, submission, cancellation);
    }

    public Task<RunStatus> ResumeAsync(string id, CancellationToken cancellation) => StartAsync(id, null, cancellation);

    public async IAsyncEnumerable<RunStatus> FollowAsync(string id, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var status = Status(id);
        yield return status;
        while (status.State is RunState.Running or RunState.Queued)
        {
            var held = _held.GetValueOrDefault(id) is { Released.IsCompleted: false } mine ? mine : null;
            var pause = Task.Delay(_options.Tick, cancellation);
            await await Task.WhenAny(held?.Released ?? pause, pause);
            var next = held is { Released.IsCompleted: false } ? held.Refresh(status) : Status(id);
            if (next != status)
                yield return status = next;
        }

        // The barrier may still be freeing checkpoints, or may have left the run interrupted because the store failed.
        if (_held.TryGetValue(id, out var last) && (!last.Released.IsCompleted || status.State == RunState.Interrupted))
            await last.Released.WaitAsync(cancellation);
    }

    public Task<IReadOnlyList<RunStatus>> ListAsync(CancellationToken cancellation) =>
        Task.Run<IReadOnlyList<RunStatus>>(() => [.. _store.RunIds().Select(FindStatus).OfType<RunStatus>()], cancellation);

    public Task<RunStatus> StatusAsync(string id, CancellationToken cancellation) => Task.Run(() => Status(id), cancellation);

    public async Task<RunResult> ResultAsync(string id, CancellationToken cancellation)
    {
        var record = await Task.Run(() => _store.Get(id), cancellation);
        return record.ToResult(IsLive(record));
    }

    public Task<SweepInput> SweepAsync(string id, CancellationToken cancellation) =>
        Task.Run(() => _store.InputOf(id), cancellation);

    public Task<IReadOnlyList<RowBatch>> BatchesAsync(string id, RowRange after, CancellationToken cancellation) =>
        Task.Run(() => _store.BatchesOf(id, after), cancellation);

    public async Task<RunStatus> CancelAsync(string id, CancellationToken cancellation)
    {
        Own(_store.Get(id))?.RequireCancellable();
        var deadline = DateTime.UtcNow + CancelWait;
        IDisposable? taken;
        while ((taken = _store.TryLock(id)) is null)
        {
            _store.Explaining(_store.LockOf(id).RequestCancel);
            if (DateTime.UtcNow > deadline)
                throw new RunFailedException($"Run '{id}' has been asked to stop, and will once its process answers.");
            await Task.Delay(LockPoll, cancellation);
        }

        if (Hold(id, taken, record => Own(record) is { End: null } ? new CancelRun { Run = id } : null) is { } held)
            await held.Released.WaitAsync(cancellation);
        return Status(id);
    }

    public async Task DeleteAsync(string id, CancellationToken cancellation)
    {
        while (true)
        {
            var record = _store.Get(id);
            using var taken = _store.TryLock(id);
            if (taken is not null)
            {
                if (Own(_store.Find(id)) is { } current)
                    _store.Delete(current);
                _store.DeleteOrphans();
                return;
            }

            if (record.End is null && IsLive(record))
                throw record.StillRunning();
            await Task.Delay(LockPoll, cancellation);
        }
    }

    public async ValueTask DisposeAsync()
    {
        if (!_engine.IsValueCreated)
            return;

        var allEnded = _held.Values.All(held => held.Released.IsCompletedSuccessfully);
        await _engine.Value.DisposeAsync();
        foreach (var held in _held.Values)
            await held.AbandonAsync();
        if (allEnded)
            _store.DeleteOrphans();
        _store.Disconnect();
    }

    /// <summary>Takes the run in hand, or attaches to the process that has it.</summary>
    private async Task<RunStatus> StartAsync(string id, Submitted? submission, CancellationToken cancellation)
    {
        StartRun? Command(RunRecord? record)
        {
            if (record is null)
                return new StartRun { Run = id, Submission = submission ?? throw _store.Unknown(id) };
            record.RequireSame(submission);
            return record.End is Finished || ClusterHas(record)
                ? null
                : new StartRun { Run = id, SeenSequence = record.Sequence };
        }

        while (true)
        {
            var record = _store.Find(RunId.Checked(id));
            if (Command(record) is null || (record is { End: null } && _store.IsLocked(id)))
                return Status(id);

            if (record is not null)
                _options.DemandCodeFor(record.Submission.Request.ToRequest().Game);
            if (_store.TryLock(id) is { } taken)
            {
                if (Hold(id, taken, Command) is { } held)
                    await await Task.WhenAny(held.Live.Accepted.Task, held.Released).WaitAsync(cancellation);
                return Status(id);
            }

            // The holder is about to store the run's start, or to let go.
            await Task.Delay(LockPoll, cancellation);
        }
    }

    /// <summary>Chooses a command by what is stored under the lock, and keeps the lock until it is carried out.</summary>
    private HeldRun? Hold(string id, IDisposable taken, Func<RunRecord?, IEntityMessage?> choose)
    {
        HeldRun? held = null;
        try
        {
            var record = _store.Find(id);
            if (choose(record) is not { } command)
                return null;

            var runLock = _store.LockOf(id);
            var live = new LiveRun(() => runLock.CancelRequested);
            _engine.Value.Keep(command, live, (record?.Submission ?? ((StartRun)command).Submission).IsSweep);
            return _held[id] = held = new HeldRun(live, taken);
        }
        finally
        {
            if (held is null)
                taken.Dispose();
        }
    }

    private RunStatus Status(string id) => FindStatus(RunId.Checked(id)) ?? throw _store.Unknown(id);

    private RunStatus? FindStatus(string id)
    {
        // The lock is looked at first: a run that ends in between must not pass for an interrupted one.
        var locked = _store.IsLocked(id);
        var record = _store.Find(id);
        var status = record?.ToStatus(locked || ClusterHas(record));
        return status is { State: RunState.Running } && _held.TryGetValue(id, out var held) ? held.Refresh(status) : status;
    }

    private bool ClusterHas(RunRecord? record) => record is { End: null, OnCluster: true } && _store.HasCluster();

    private bool IsLive(RunRecord record) => ClusterHas(record) || _store.IsLocked(record.Id);

    /// <summary>Gives the record back, unless a cluster has the run.</summary>
    private RunRecord? Own(RunRecord? record) => ClusterHas(record)
        ? throw new BadInputException($"Run '{record?.Id}' belongs to a cluster that uses this store. Reach it with --cluster.")
        : record;
}
