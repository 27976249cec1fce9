using Akka.Actor;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Actors.Runtime;
using Cbo.Actors.Storage;

namespace Cbo.Actors.Hosting;

/// <summary>The solver in this process alone: in an actor system of its own with no open port, or in an application's.</summary>
internal sealed class EmbeddedEngine : IAsyncDisposable
{
    /// <summary>A player can't be interrupted within a round, and nothing is lost by leaving it behind.</summary>
    private static readonly TimeSpan ShutdownWait = TimeSpan.FromSeconds(1);

    private readonly ActorSystem _system;
    private readonly SolverNode _node;
    private readonly bool _isHosted;

    public EmbeddedEngine(
        SqlStore store, int threads, NodeOptions options, MethodCache methods, IRuns? runs = null, ActorSystem? host = null)
    {
        _isHosted = host is not null;
        _system = host ?? ActorSystem.Create("cbo", NodeConfig.Embedded.WithFallback(NodeConfig.For(store, threads)));
        _node = new SolverNode(_system, store, options, methods) { Runs = runs };
    }

    public void Keep(IEntityMessage command, LiveRun live, bool isSweep = false) =>
        _system.ActorOf(Props.Create<RunSupervisor>(_node, _node.RegionOf(isSweep), command, live));

    public async ValueTask DisposeAsync()
    {
        _node.Dispose();
        var stopped = _isHosted
            ? Task.WhenAll(_node.Barriers.GracefulStop(ShutdownWait), _node.Sweeps.GracefulStop(ShutdownWait))
            : _system.Terminate();
        await stopped.WaitAsync(ShutdownWait).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }
}
