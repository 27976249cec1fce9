using Cbo.Node.Commands;
using Cbo.Solving;
using Cbo.Sweeps;

namespace Cbo.Node.Running;

/// <summary>The actors, in this process.</summary>
internal sealed class OnActors(Store store, string? name) : IEngine
{
    public Task<ExitCode> RunAsync(Job job, ResultOutput output, Invocation call)
    {
        job.Method.DemandLocalMemory();
        return RunAsync(job.Request, output, call);
    }

    public Task<ExitCode> SweepAsync(Grid grid, ResultOutput output, Invocation call) => RunAsync(grid.Request, output, call);

    private async Task<ExitCode> RunAsync(SolveRequest request, ResultOutput output, Invocation call)
    {
        await using var runs = await store.OpenAsync(call.Interruption);
        call.Interruption.ThrowIfCancellationRequested();

        // Never cut short, or the run might be stored under an id that the user is not told.
        var status = await runs.SubmitAsync(request, name, CancellationToken.None);
        return await new StoredRun(status.Id, runs, store).FollowAsync(status, output, call);
    }
}
