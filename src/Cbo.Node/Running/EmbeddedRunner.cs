using Cbo.Actors.Hosting;
using Cbo.Node.Terminal;
using Cbo.Solving;
using Cbo.Sweeps;

namespace Cbo.Node.Running;

/// <summary>The actors, in this process.</summary>
internal sealed class EmbeddedRunner(LocalStore store, string? name) : IRunner
{
    public Task<ExitCode> RunAsync(CompiledRequest compiled, ResultDestination destination, Invocation call)
    {
        var options = store.Options with { Compiled = (compiled.Request, compiled.Game.Name, compiled.Method) };
        return RunAsync(compiled.Request, options, destination, call);
    }

    public Task<ExitCode> SweepAsync(Grid grid, ResultDestination destination, Invocation call) =>
        RunAsync(grid.Request, store.Options, destination, call);

    private async Task<ExitCode> RunAsync(
        SolveRequest request, EmbeddedOptions options, ResultDestination destination, Invocation call)
    {
        await using var runs = await EmbeddedRuns.OpenAsync(options, call.Interruption);
        var submission = runs.SubmitAsync(request, name, call.Interruption);
        var status = await ProgressBar.ShowAsync("storing the run", submission, call.Shell);
        return await new StoredRun(status.Id, runs, store).FollowAsync(status, destination, call);
    }
}
