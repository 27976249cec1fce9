using Akka.Actor;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runtime;
using Cbo.Actors.Storage;

namespace Cbo.Actors.Hosting;

/// <summary>The solver in this process alone: in an actor system of its own with no open port, or in an application's.</summary>
internal sealed class EmbeddedEngine : IAsyncDisposable
{
    /// <summary>A call of the user's code can't be interrupted, and nothing is lost by leaving it behind.</summary>
    private static readonly TimeSpan ShutdownWait = TimeSpan.FromSeconds(1);

    /// <summary>Three times what a SQLite store takes to write them.</summary>
    private static readonly TimeSpan SaveWaitPerGigabyte = TimeSpan.FromSeconds(15);

    private readonly ActorSystem _system;
    private readonly SolverNode _node;
    private readonly bool _isHosted;
    private readonly TimeSpan _saveWait;

    public EmbeddedEngine(
        SqlStore store, int threads, NodeOptions options, MethodCache methods, RunService runs, ActorSystem? host = null)
    {
        (_isHosted, _saveWait) = (host is not null, options.SaveWait);
        _system = host ?? ActorSystem.Create("cbo", NodeConfig.Embedded.WithFallback(NodeConfig.For(store, threads)));
        _node = new SolverNode(_system, store, options, methods, runs);
    }

    public void Supervise(LiveRun run, bool isSweep = false) => _system.ActorOf(_node.Supervisor(run, isSweep));

    /// <summary>Has these runs store their finished rounds. Whoever stops the process will not wait long for that.</summary>
    /// <param name="runs">The id of each, and the bytes of its parts' state.</param>
    public async Task SaveAsync(IEnumerable<KeyValuePair<string, long>> runs)
    {
        var (saves, stateBytes) = (new List<Task>(), 0L);
        foreach (var (id, bytes) in runs)
        {
            var save = new SaveRun(id, new(TaskCreationOptions.RunContinuationsAsynchronously));
            _node.Barriers.Tell(save);
            saves.Add(save.Saved.Task);
            stateBytes += bytes;
        }

        var wait = _saveWait + (SaveWaitPerGigabyte * (stateBytes / 1e9));
        await Task.WhenAll(saves).WaitAsync(wait).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public async ValueTask DisposeAsync()
    {
        _node.Dispose();
        var stopped = _isHosted
            ? Task.WhenAll(_node.Barriers.GracefulStop(ShutdownWait), _node.Sweeps.GracefulStop(ShutdownWait))
            : _system.Terminate();
        await stopped.WaitAsync(ShutdownWait).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }
}
