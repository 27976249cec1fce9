using System.Collections.Concurrent;
using Akka.Actor;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Actors.Runtime;
using Cbo.Actors.Storage;
using Cbo.Rounds;
using Cbo.Solving;

namespace Cbo.Actors.Hosting;

/// <param name="Store">The path of a SQLite file, or a PostgreSQL address. The first run creates the tables.</param>
/// <param name="Threads">Compute threads.</param>
internal sealed record EmbeddedOptions(string Store, int Threads)
{
    public NodeOptions Node { get; init; } = new();

    /// <summary>An application's actor system to run in, in place of one of the engine's own.</summary>
    public ActorSystem? Host { get; init; }

    /// <summary>A request that the caller has compiled and will submit, so that the engine need not compile it again.</summary>
    public (SolveRequest Request, string Game, IMethod Method)? Compiled { get; init; }
}

/// <summary>
/// Runs on actors in this process, in a store that other processes may share. It holds the lock of each run that it
/// computes. The actors start only when there is an event to store.
/// </summary>
internal sealed class EmbeddedRuns : RunService
{
    private readonly NodeOptions _options;
    private readonly Lazy<EmbeddedEngine> _engine;
    private readonly ConcurrentDictionary<string, LockedRun> _locked = new();

    /// <summary>Of each run that was launched here and is not a sweep, whose rows are stored as they come.</summary>
    private readonly ConcurrentDictionary<string, long> _stateBytes = new();

    public EmbeddedRuns(SqlStore store, EmbeddedOptions options)
        : base(store, new MethodCache(options.Node))
    {
        _options = options.Node;
        _engine = new(() => new EmbeddedEngine(store, options.Threads, options.Node, MethodCache, this, options.Host));
        if (options.Compiled is var (request, game, method))
            MethodCache.Add(request, game, method);
    }

    protected override bool IsCluster => false;

    public static Task<IRuns> OpenAsync(EmbeddedOptions options, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        return Task.FromResult<IRuns>(new EmbeddedRuns(SqlStore.At(options.Store), options));
    }

    public override async ValueTask DisposeAsync()
    {
        if (!_engine.IsValueCreated)
            return;

        var allEnded = _locked.Values.All(run => run.Released.IsCompletedSuccessfully);
        await _engine.Value.SaveAsync(_stateBytes.Where(run => Computing(run.Key) is not null));
        await _engine.Value.DisposeAsync();
        foreach (var run in _locked.Values)
            await run.AbandonAsync();
        if (allEnded)
            Store.DeleteOrphans();
        Store.Disconnect();
    }

    protected override void RequireResources(Submitted submission)
    {
        _options.DemandCodeFor(submission.Request.ToRequestWithoutTables().Game);
        Methods.DemandLocalMemory(submission.StateBytes);
    }

    protected override async Task LaunchAsync(string id, Submitted submission, RunRecord? stored, HeldLock held)
    {
        if (!submission.IsSweep)
            _stateBytes[id] = submission.StateBytes;
        var start = stored is null
            ? new StartRun { Run = id, Submission = submission }
            : new StartRun { Run = id, SeenSequence = stored.Sequence };
        var run = Supervise(start, submission.IsSweep, held);
        await await Task.WhenAny(run.Live.Accepted.Task, run.Released);
    }

    protected override Task CancelIdleAsync(RunRecord run, HeldLock held, CancellationToken cancellation) =>
        Supervise(new CancelRun { Run = run.Id }, run.Submission.IsSweep, held).Released.WaitAsync(cancellation);

    protected override void RequestCancel(RunRecord run) => Store.Explaining(Store.LockOf(run.Id).RequestCancel);

    protected override RunStatus WithLiveProgress(RunStatus status) => Computing(status.Id)?.Live.Refresh(status) ?? status;

    protected override async Task<RunStatus?> NextStatusAsync(RunStatus last, CancellationToken cancellation)
    {
        var (run, pause) = (Computing(last.Id), Task.Delay(_options.Tick, cancellation));
        await await Task.WhenAny(run?.Released ?? pause, pause);
        return run is { Released.IsCompleted: false } ? run.Live.Refresh(last) : null;
    }

    /// <summary>The barrier may still be deleting checkpoints, or a failing store may have interrupted the run.</summary>
    protected override Task AfterFollowingAsync(RunStatus last, CancellationToken cancellation) =>
        _locked.TryGetValue(last.Id, out var run) && (!run.Released.IsCompleted || last.State == RunState.Interrupted)
            ? run.Released.WaitAsync(cancellation)
            : Task.CompletedTask;

    private LockedRun? Computing(string id) => _locked.GetValueOrDefault(id) is { Released.IsCompleted: false } run ? run : null;

    /// <summary>Keeps the lock until the command is carried out.</summary>
    private LockedRun Supervise(IEntityMessage command, bool isSweep, HeldLock held)
    {
        var (engine, taken) = (_engine.Value, held.Detach());
        var live = new LiveRun(command) { Lock = taken };
        engine.Supervise(live, isSweep);
        return _locked[command.EntityId] = new LockedRun(live, taken);
    }
}
