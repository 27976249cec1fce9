using Akka.Actor;
using Cbo.Actors.Barrier;
using Cbo.Actors.Checkpoints;
using Cbo.Actors.Players;
using Cbo.Actors.Storage;
using Cbo.Solving;

namespace Cbo.Actors.Hosting;

/// <summary>The solver's actors in one actor system, and what they share.</summary>
internal sealed class SolverNode : IDisposable
{
    private readonly CancellationTokenSource _stopping = new();

    /// <param name="system">Configured by <see cref="NodeConfig"/>.</param>
    /// <param name="startRegion">Where barriers and players live: in this process, or sharded over a cluster.</param>
    public SolverNode(ActorSystem system, IStore store, NodeOptions options, StartRegion startRegion)
    {
        (Store, Options, Stopping) = (store, options, _stopping.Token);
        Threads = system.Settings.Config.GetInt($"{NodeConfig.ComputeDispatcher}.threads");
        Pieces = new PieceStore(system, store);
        Relays = Regions.Local(system, "relays", run => Computing(Props.Create<RelayActor>(this, run)));
        var player = Computing(Props.Create<PlayerActor>(this));
        Players = startRegion(system, "players", _ => player);
        Barriers = startRegion(system, "barriers", run => Computing(Props.Create<BarrierActor>(this, run)));
    }

    public IStore Store { get; }

    public NodeOptions Options { get; }

    public int Threads { get; }

    public PieceStore Pieces { get; }

    public IActorRef Barriers { get; }

    public IActorRef Players { get; }

    /// <summary>Always local: each node has its own relay for a run.</summary>
    public IActorRef Relays { get; }

    /// <summary>Set on disposal. Work that is queued on the compute threads is then skipped, so that they come free.</summary>
    public CancellationToken Stopping { get; }

    /// <summary>Builds a run's method from its stored request, which may be far too large for a message.</summary>
    public IMethod LoadMethod(string run)
    {
        SolveRequest request;
        try
        {
            request = Store.Find(run)?.Submission.Request.ToRequest()
                ?? throw new StoreException($"Run '{run}' is not in this node's store.");
        }
        catch (RunFailedException e)
        {
            throw new StoreException(e.Message);
        }

        return Options.Build(request).Method;
    }

    public void Dispose()
    {
        _stopping.Cancel();
        _stopping.Dispose();
    }

    private static Props Computing(Props props) => props.WithDispatcher(NodeConfig.ComputeDispatcher);
}
