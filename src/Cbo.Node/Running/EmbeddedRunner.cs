using Cbo.Node.Terminal;
using Cbo.Solving;
using Cbo.Sweeps;

namespace Cbo.Node.Running;

/// <summary>The actors, in this process.</summary>
internal sealed class EmbeddedRunner(LocalStore store, string? name) : IRunner
{
    public Task<ExitCode> RunAsync(CompiledRequest compiled, ResultDestination destination, Invocation call)
    {
        compiled.Method.DemandLocalMemory();
        return RunAsync(compiled.Request, destination, call);
    }

    public Task<ExitCode> SweepAsync(Grid grid, ResultDestination destination, Invocation call) =>
        RunAsync(grid.Request, destination, call);

    private async Task<ExitCode> RunAsync(SolveRequest request, ResultDestination destination, Invocation call)
    {
        await using var runs = await store.OpenAsync(call.Interruption);
        call.Interruption.ThrowIfCancellationRequested();

        // Never cut short, or the run might be stored under an id that the user is not told.
        var submission = Task.Run(() => runs.SubmitAsync(request, name, CancellationToken.None));
        var status = await ProgressBar.ShowAsync("storing the run", submission, call.Shell);
        return await new StoredRun(status.Id, runs, store).FollowAsync(status, destination, call);
    }
}
