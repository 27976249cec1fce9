using Akka.Configuration;
using Akka.Dispatch;
using Cbo.Rounds;

namespace Cbo.Actors.Hosting;

/// <summary>Runs a dispatcher on a <see cref="WorkerPool"/>, whose threads stay awake between short rounds.</summary>
internal sealed class WorkerPoolConfigurator(Config config, IDispatcherPrerequisites prerequisites)
    : ExecutorServiceConfigurator(config, prerequisites)
{
    public override ExecutorService Produce(string id) => new Executor(id, new WorkerPool(Config.GetInt("threads")));

    private sealed class Executor(string id, WorkerPool pool) : ExecutorService(id)
    {
        public override void Execute(IRunnable run) => pool.Post(run.Run);

        public override void Shutdown() => pool.Dispose();
    }
}
