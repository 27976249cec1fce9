using System.Diagnostics.CodeAnalysis;
using Akka.Actor;
using Cbo.Actors.Barrier;
using Cbo.Actors.Checkpoints;
using Cbo.Actors.Clustering;
using Cbo.Actors.Common;
using Cbo.Actors.Players;
using Cbo.Actors.Runs;
using Cbo.Actors.Runtime;
using Cbo.Actors.Scheduling;
using Cbo.Actors.Storage;
using Cbo.Actors.Sweeps;
using Cbo.Rounds;
using Cbo.Solving;

namespace Cbo.Actors.Hosting;

/// <summary>The solver's actors in one actor system, and what they share.</summary>
internal sealed class SolverNode : IDisposable
{
    private readonly CancellationTokenSource _stopping = new();

    /// <param name="system">Configured by <see cref="NodeConfig"/>.</param>
    /// <param name="cluster">Null to keep barriers and players in this process.</param>
    public SolverNode(
        ActorSystem system, SqlStore store, NodeOptions options, MethodCache methods, ShardedRegions? cluster = null)
    {
        (Store, Options, Methods, Cluster, Stopping) = (store, options, methods, cluster, _stopping.Token);
        Threads = system.Settings.Config.GetInt($"{NodeConfig.ComputeDispatcher}.threads");
        Chunks = new ChunkStore(system, store);
        Relays = LocalRegion.Start(system, "relays", run => Computing(Props.Create<RelayActor>(this, run)));
        var player = Computing(Props.Create<PlayerActor>(this));
        Props Barrier(string run) => Computing(Props.Create<BarrierActor>(this, run));
        Players = cluster?.StartPinned("players", _ => player) ?? LocalRegion.Start(system, "players", _ => player);
        Barriers = cluster?.StartHashed("barriers", Barrier) ?? LocalRegion.Start(system, "barriers", Barrier);
        var worker = Props.Create<SweepWorker>(this).WithDispatcher(NodeConfig.CellDispatcher);
        Props Sweep(string run) => Props.Create<SweepActor>(this, run);
        Workers = cluster?.StartPinned("workers", _ => worker) ?? LocalRegion.Start(system, "workers", _ => worker);
        Sweeps = cluster?.StartHashed("sweeps", Sweep) ?? LocalRegion.Start(system, "sweeps", Sweep);
    }

    public SqlStore Store { get; }

    public NodeOptions Options { get; }

    public MethodCache Methods { get; }

    /// <summary>Null outside a cluster.</summary>
    public IClusterView? Cluster { get; }

    public Workload Workload { get; } = new();

    public int Threads { get; }

    public ChunkStore Chunks { get; }

    public IActorRef Barriers { get; }

    public IActorRef Players { get; }

    public IActorRef Sweeps { get; }

    public IActorRef Workers { get; }

    /// <summary>Where a sweep submits its large cells.</summary>
    [AllowNull]
    public IRuns Runs { get => field ?? throw new InvalidOperationException("This node takes no runs."); init; }

    /// <summary>Always local: each node has its own relay for a run.</summary>
    public IActorRef Relays { get; }

    /// <summary>Set on disposal. Work that is queued on the compute threads is then skipped, so that they come free.</summary>
    public CancellationToken Stopping { get; }

    /// <summary>The region of the actors that own such jobs.</summary>
    public IActorRef RegionOf(bool isSweep) => isSweep ? Sweeps : Barriers;

    /// <summary>Builds a run's method from its stored request, which may be far too large for a message.</summary>
    public (string Incarnation, IMethod Method) Load(string run, long epoch)
    {
        var record = Find(run, epoch);
        return (record.Incarnation, Methods.MethodOf(record.Submission.Request));
    }

    public RunRecord Find(string run, long epoch)
    {
        RunRecord? record;
        try
        {
            record = Store.Find(run);
        }
        catch (RunFailedException e)
        {
            throw new StoreException(e.Message);
        }

        // An epoch from before the submission is that of a deleted run of the same name.
        return record is not null && epoch > record.Submission.UnixMicroseconds
            ? record
            : throw new StoreException($"Run '{run}' is not in this node's store.");
    }

    /// <summary>Gives back the memory of compiled games, which can be gigabytes. An idle node would never collect it.</summary>
    public void ReleaseMemory()
    {
        Methods.Clear();
        Workload.CollectIfLarge(GC.GetTotalMemory(forceFullCollection: false));
    }

    public void Dispose()
    {
        if (!Stopping.IsCancellationRequested)
            _stopping.Cancel();
        _stopping.Dispose();
    }

    private static Props Computing(Props props) => props.WithDispatcher(NodeConfig.ComputeDispatcher);
}
