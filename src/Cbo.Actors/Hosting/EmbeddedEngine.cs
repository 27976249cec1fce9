using Akka.Actor;
using Cbo.Actors.Runtime;
using Cbo.Actors.Storage;

namespace Cbo.Actors.Hosting;

/// <summary>The solver in this process alone: in an actor system of its own with no open port, or in an application's.</summary>
internal sealed class EmbeddedEngine : IAsyncDisposable
{
    /// <summary>A call of the user's code can't be interrupted, and nothing is lost by leaving it behind.</summary>
    private static readonly TimeSpan ShutdownWait = TimeSpan.FromSeconds(1);

    private readonly ActorSystem _system;
    private readonly SolverNode _node;
    private readonly bool _isHosted;

    public EmbeddedEngine(
        SqlStore store, int threads, NodeOptions options, MethodCache methods, RunService runs, ActorSystem? host = null)
    {
        _isHosted = host is not null;
        _system = host ?? ActorSystem.Create("cbo", NodeConfig.Embedded.WithFallback(NodeConfig.For(store, threads)));
        _node = new SolverNode(_system, store, options, methods, runs);
    }

    public void Supervise(LiveRun run, bool isSweep = false) => _system.ActorOf(_node.Supervisor(run, isSweep));

    public async ValueTask DisposeAsync()
    {
        _node.Dispose();
        var stopped = _isHosted
            ? Task.WhenAll(_node.Barriers.GracefulStop(ShutdownWait), _node.Sweeps.GracefulStop(ShutdownWait))
            : _system.Terminate();
        await stopped.WaitAsync(ShutdownWait).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }
}
