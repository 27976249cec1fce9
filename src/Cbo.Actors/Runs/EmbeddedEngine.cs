using Akka.Actor;
using Cbo.Actors.Hosting;
using Cbo.Actors.Protocol;
using Cbo.Actors.Storage;

namespace Cbo.Actors.Runs;

/// <summary>An actor system of this process's own, with no open port.</summary>
internal sealed class EmbeddedEngine : IAsyncDisposable
{
    /// <summary>A player can't be interrupted within a round, and nothing is lost by leaving it behind.</summary>
    private static readonly TimeSpan ShutdownWait = TimeSpan.FromSeconds(1);

    private readonly ActorSystem _system;
    private readonly SolverNode _node;

    public EmbeddedEngine(SqlStore store, int threads, NodeOptions options, MethodCache methods, IRuns? runs = null)
    {
        _system = ActorSystem.Create("cbo", NodeConfig.Embedded.WithFallback(NodeConfig.For(store, threads)));
        _node = new SolverNode(_system, store, options, methods) { Runs = runs };
    }

    public void Keep(IEntityMessage command, LiveRun live, bool isSweep = false) =>
        _system.ActorOf(Props.Create<RunKeeper>(_node, _node.OwnersOf(isSweep), command, live));

    public async ValueTask DisposeAsync()
    {
        _node.Dispose();
        await _system.Terminate().WaitAsync(ShutdownWait).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }
}
