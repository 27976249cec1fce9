using Akka.Actor;
using Cbo.Actors.Barrier;
using Cbo.Actors.Checkpoints;
using Cbo.Actors.Players;
using Cbo.Actors.Runtime;
using Cbo.Actors.Storage;
using Cbo.Actors.Sweeps;

namespace Cbo.Actors.Hosting;

/// <summary>Starts the solver's regions in one actor system, and hands each kind of actor what it needs.</summary>
internal sealed class SolverNode : IDisposable
{
    private readonly CancellationTokenSource _stopping = new();
    private readonly MethodCache _methods;
    private readonly TimeSpan _tick;

    /// <param name="system">Configured by <see cref="NodeConfig"/>.</param>
    /// <param name="runs">Where a sweep submits its large cells.</param>
    /// <param name="cluster">Null to keep all entities in this process.</param>
    public SolverNode(
        ActorSystem system, SqlStore store, NodeOptions options, MethodCache methods, RunService runs,
        IClusterRegions? cluster = null)
    {
        (_methods, _tick, Interrupts) = (methods, options.Tick, new Interrupts(cluster, _stopping.Token));
        var threads = system.Settings.Config.GetInt($"{NodeConfig.ComputeDispatcher}.threads");
        var (loader, chunks) = (new RunLoader(store, methods, options), new ChunkStore(system, store));

        // Relays are always local: each node has its own for a run.
        var relay = new RelayServices(loader, chunks, Interrupts, Workload, options, threads);
        var relays = LocalRegion.Start(system, "relays", run => Computing(Props.Create<RelayActor>(run, relay)));
        Players = Pinned("players", Computing(Props.Create<PlayerActor>(relays, () => Players, Workload)));
        var barrier = new BarrierServices(store, loader, chunks, Players, cluster, Interrupts, Workload, options);
        Barriers = Hashed("barriers", run => Computing(Props.Create<BarrierActor>(run, barrier)));

        var worker = Props.Create<SweepWorker>(loader, chunks, Interrupts, options.Link);
        var workers = Pinned("workers", worker.WithDispatcher(NodeConfig.CellDispatcher));
        var largeCells = new LargeCells(store, runs, loader, chunks, _stopping.Token);
        var sweep = new SweepServices(store, workers, largeCells, cluster, options, threads, _stopping.Token);
        Sweeps = Hashed("sweeps", run => Props.Create<SweepActor>(run, sweep));

        IActorRef Pinned(string name, Props entity) =>
            cluster?.StartPinned(name, _ => entity) ?? LocalRegion.Start(system, name, _ => entity);

        IActorRef Hashed(string name, Func<string, Props> entity) =>
            cluster?.StartHashed(name, entity) ?? LocalRegion.Start(system, name, entity);
    }

    public Workload Workload { get; } = new();

    public Interrupts Interrupts { get; }

    public IActorRef Barriers { get; }

    public IActorRef Sweeps { get; }

    private IActorRef Players { get; }

    /// <summary>The region of the entities that own such runs.</summary>
    public IActorRef RegionOf(bool isSweep) => isSweep ? Sweeps : Barriers;

    public Props Supervisor(LiveRun run, bool isSweep) =>
        Props.Create<RunSupervisor>(run, RegionOf(isSweep), Interrupts, _tick).WithDeploy(Deploy.Local);

    /// <summary>Gives back the memory of compiled games, which can be gigabytes. An idle node would never collect it.</summary>
    public void ReleaseMemory()
    {
        _methods.Clear();
        Workload.CollectIfLarge(GC.GetTotalMemory(forceFullCollection: false));
    }

    /// <summary>Cancels the work on the compute threads, so that they come free.</summary>
    public void Dispose()
    {
        if (!_stopping.IsCancellationRequested)
            _stopping.Cancel();
        _stopping.Dispose();
    }

    private static Props Computing(Props props) => props.WithDispatcher(NodeConfig.ComputeDispatcher);
}
