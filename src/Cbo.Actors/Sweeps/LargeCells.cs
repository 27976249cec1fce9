using Cbo.Actors.Checkpoints;
using Cbo.Actors.Common;
using Cbo.Actors.Runs;
using Cbo.Actors.Runtime;
using Cbo.Actors.Storage;
using Cbo.Solving;
using Cbo.Sweeps;

namespace Cbo.Actors.Sweeps;

/// <summary>
/// Gives a large cell a run of its own, which is spread over the nodes and checkpointed like any other, and which reads
/// the sweep's tables. After a crash the same run goes on.
/// </summary>
internal sealed class LargeCells(SqlStore store, RunService runs, RunLoader loader, ChunkStore chunks, CancellationToken stopping)
{
    /// <summary>Stores the cell's row and deletes its run. False if someone has cancelled that run.</summary>
    public async Task<bool> SolveAsync(RunRecord sweep, int row, CancellationToken cancellation)
    {
        var (name, grid) = (sweep.CellRunName(row), loader.GridOf(sweep));
        try
        {
            if (await RowAsync(sweep, grid, row, cancellation) is not { } solved)
                return false;
            await chunks.WriteAsync(sweep, RowBatch.Of(solved), cancellation);
            if (solved.Status != CellStatus.Invalid)
                await runs.DeleteAsync(name, cancellation);
            return true;
        }
        catch (Exception e) when (e is RunFailedException or UnavailableException or BadInputException)
        {
            // The cell's own failures are rows. These are the store's or the cluster's.
            throw new StoreException(e.Message);
        }
    }

    public async Task CancelAsync(RunRecord sweep)
    {
        foreach (var id in store.CellRunsOf(sweep).Where(id => store.Find(id) is { End: null }))
            await runs.CancelAsync(id, stopping);
    }

    private async Task<CellRow?> RowAsync(RunRecord sweep, Grid grid, int row, CancellationToken cancellation)
    {
        var name = sweep.CellRunName(row);
        RunStatus status;
        try
        {
            // Never cut short, or a cancel of the sweep might miss a run that is just being stored.
            status = await runs.SubmitAsync(grid.RequestOf(row), name, sweep.TableOwner, stopping);
        }
        catch (BadInputException tooLarge)
        {
            return CellRow.Of(row, tooLarge);
        }

        await foreach (var next in runs.FollowAsync(name, cancellation))
            status = next;
        return status.State switch
        {
            RunState.Finished => CellRow.Of(row, (await runs.ResultAsync(name, cancellation)).Solution, grid.Sweep.KeepsHistory),
            RunState.Failed => CellRow.Of(row, new RunFailedException(status.Error ?? "")),
            RunState.Cancelled => null,
            _ => throw new StoreException($"Run '{name}' was interrupted."),
        };
    }
}
