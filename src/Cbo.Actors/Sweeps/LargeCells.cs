using Cbo.Actors.Common;
using Cbo.Actors.Hosting;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Actors.Storage;
using Cbo.Solving;
using Cbo.Sweeps;

namespace Cbo.Actors.Sweeps;

/// <summary>
/// Gives a large cell a run of its own, which is spread over the nodes and checkpointed like any other. Its name follows
/// from the sweep and the row, so after a crash the same run goes on.
/// </summary>
internal static class LargeCells
{
    private const int LongestStem = 60;

    /// <summary>The cells' runs that are still in the store.</summary>
    public static IEnumerable<string> CellRunsOf(this SqlStore store, RunRecord sweep) =>
        sweep.Submission.IsSweep ? store.RunIds().Where(id => id.StartsWith(PrefixOf(sweep), StringComparison.Ordinal)) : [];

    /// <summary>Stores the cell's row and deletes its run. False if someone has cancelled that run.</summary>
    public static async Task<bool> SolveAsync(SolverNode node, RunRecord sweep, int row, CancellationToken cancellation)
    {
        var name = FormattableString.Invariant($"{PrefixOf(sweep)}{row + 1}");
        try
        {
            if (await RowAsync(node, new Grid(sweep.Submission.Request.ToRequest()), row, name, cancellation) is not { } solved)
                return false;
            await node.Chunks.WriteAsync(sweep, RowBatch.Of(solved), cancellation);
            if (solved.Status != CellStatus.Invalid)
                await node.Runs.DeleteAsync(name, cancellation);
            return true;
        }
        catch (Exception e) when (e is RunFailedException or UnavailableException or BadInputException)
        {
            // The cell's own failures are rows. These are the store's or the cluster's.
            throw new StoreException(e.Message);
        }
    }

    public static async Task CancelAsync(SolverNode node, RunRecord sweep)
    {
        foreach (var id in node.Store.CellRunsOf(sweep).Where(id => node.Store.Find(id) is { End: null }))
            await node.Runs.CancelAsync(id, node.Stopping);
    }

    private static string PrefixOf(RunRecord sweep) => FormattableString.Invariant(
        $"{sweep.Id[..Math.Min(sweep.Id.Length, LongestStem)]}.{sweep.Submission.UnixMicroseconds:x}.row");

    private static async Task<CellRow?> RowAsync(SolverNode node, Grid grid, int row, string name, CancellationToken cancellation)
    {
        var request = grid.RequestOf(row);
        RunStatus status;
        try
        {
            if (node.Cluster is null)
                node.Methods.MethodOf(StoredRequest.From(request)).DemandLocalMemory();

            // Never cut short, or a cancel of the sweep might miss a run that is just being stored.
            status = await node.Runs.SubmitAsync(request, name, node.Stopping);
        }
        catch (BadInputException tooLarge)
        {
            return CellRow.Of(row, tooLarge);
        }

        await foreach (var next in node.Runs.FollowAsync(name, cancellation))
            status = next;
        return status.State switch
        {
            RunState.Finished =>
                CellRow.Of(row, (await node.Runs.ResultAsync(name, cancellation)).Solution, grid.Sweep.KeepsHistory),
            RunState.Failed => CellRow.Of(row, new RunFailedException(status.Error ?? "")),
            RunState.Cancelled => null,
            _ => throw new StoreException($"Run '{name}' was interrupted."),
        };
    }
}
