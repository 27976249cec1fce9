using Cbo.Actors.Common;
using Cbo.Actors.Runs;
using Cbo.Node.Client;
using Cbo.Node.Terminal;
using Cbo.Solving;
using Cbo.Sweeps;

namespace Cbo.Node.Running;

/// <summary>The actors of a cluster.</summary>
internal sealed class ClusterRunner(RemoteCluster cluster, string? name) : IRunner
{
    public Task<ExitCode> RunAsync(CompiledRequest compiled, ResultDestination destination, Invocation call) =>
        RunAsync(compiled.Request, destination, call);

    public Task<ExitCode> SweepAsync(Grid grid, ResultDestination destination, Invocation call) =>
        RunAsync(grid.Request, destination, call);

    private async Task<ExitCode> RunAsync(SolveRequest request, ResultDestination destination, Invocation call)
    {
        // Chosen here, so that the user can be told it even if no answer comes.
        var id = name is null ? RunId.New() : RunId.Checked(name);

        // This process has the tables already.
        await using var runs = new ClusterClient(cluster.Access with { FetchesTables = false });
        var submission = Task.Run(() => SubmitAsync(runs, request, id, call.Interruption));
        var status = await ProgressBar.ShowAsync("sending the run", submission, call.Shell);
        return await new StoredRun(id, runs, cluster).FollowAsync(status, destination, call);
    }

    private static async Task<RunStatus> SubmitAsync(
        ClusterClient runs, SolveRequest request, string id, CancellationToken interruption)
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
