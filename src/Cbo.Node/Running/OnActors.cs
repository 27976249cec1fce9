using Cbo.Node.Commands;

namespace Cbo.Node.Running;

/// <summary>The actors, in this process.</summary>
internal sealed class OnActors(Store store, string? name) : IEngine
{
    public async Task<ExitCode> RunAsync(Job job, ResultOutput output, Invocation call)
    {
        job.DemandLocalMemory();
        await using var runs = await store.OpenAsync(call.Interruption);
        call.Interruption.ThrowIfCancellationRequested();

        // Never cut short, or the run might be stored under an id that the user is not told.
        var status = await runs.SubmitAsync(job.Request, name, CancellationToken.None);
        return await new StoredRun(status.Id, runs, store).FollowAsync(status, output, call);
    }
}
