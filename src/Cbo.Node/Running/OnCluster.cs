using Cbo.Actors.Clustering;
using Cbo.Actors.Runs;
using Cbo.Node.Commands;
using Cbo.Solving;
using Cbo.Sweeps;

namespace Cbo.Node.Running;

/// <summary>The actors of a cluster.</summary>
internal sealed class OnCluster(Cluster cluster, string? name) : IEngine
{
    public Task<ExitCode> RunAsync(Job job, ResultOutput output, Invocation call) => RunAsync(job.Request, output, call);

    public Task<ExitCode> SweepAsync(Grid grid, ResultOutput output, Invocation call) => RunAsync(grid.Request, output, call);

    private async Task<ExitCode> RunAsync(SolveRequest request, ResultOutput output, Invocation call)
    {
        // Chosen here, so that the user can be told it even if no answer comes.
        var id = name is null ? RunId.New() : RunId.Checked(name);
        await using var runs = await cluster.OpenAsync(call.Interruption);
        var status = await SubmitAsync(runs, request, id, call.Interruption);
        return await new StoredRun(id, runs, cluster).FollowAsync(status, output, call);
    }

    private static async Task<RunStatus> SubmitAsync(IRuns runs, SolveRequest request, string id, CancellationToken interruption)
    {
        var advice = $"The run may have been accepted. Repeat the command with --name {id}, and it can't run twice.";
        try
        {
            return await runs.SubmitAsync(request, id, interruption);
        }
        catch (OperationCanceledException) when (interruption.IsCancellationRequested)
        {
            throw new InterruptedException($"Interrupted. {advice}");
        }
        catch (UnavailableException outage)
        {
            throw new RunFailedException($"{outage.Message}\n{advice}");
        }
    }
}
