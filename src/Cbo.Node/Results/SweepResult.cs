using System.Diagnostics;
using Cbo.Actors.Runs;
using Cbo.Games;
using Cbo.Node.Terminal;
using Cbo.Sweeps;

namespace Cbo.Node.Results;

/// <summary>The rows of a sweep: all of them, or those done so far. They stay on disk.</summary>
internal sealed class SweepResult : IDisposable
{
    private readonly RowFile _rowFile = new();

    private SweepResult(string? run, Grid grid) => (Run, Grid) = (run, grid);

    /// <summary>Null if nothing was stored.</summary>
    public string? Run { get; }

    public Grid Grid { get; }

    public string Game => GameLoader.NameOf(Grid.Request.Game);

    public TimeSpan SolveTime { get; private set; }

    public SweepSummary Summary => field ??= SweepSummary.Of(Rows);

    public bool IsComplete => Summary.Rows == Grid.Rows;

    /// <summary>In grid order. Each use reads them anew.</summary>
    public IEnumerable<CellRow> Rows => _rowFile.Rows();

    /// <summary>Runs the sweep on the direct engine.</summary>
    public static Task<SweepResult> ComputeAsync(Grid grid, int threads, Shell shell, CancellationToken cancellation) =>
        FillAsync(new(run: null, grid), result =>
        {
            var (bar, started) = (new ProgressBar { CountsCells = true }, Stopwatch.GetTimestamp());
            bar.Report(new(0, grid.Rows, null));
            return bar.ShowDuringAsync(Task.Run(Compute), shell);

            TimeSpan Compute()
            {
                DirectSweep.Run(grid, threads, Keep, cancellation);
                return result.SolveTime = Stopwatch.GetElapsedTime(started);
            }

            void Keep(RowBatch batch, int done)
            {
                result._rowFile.Add(batch);
                bar.Report(new(done, grid.Rows, null));
            }
        });

    public static async Task<SweepResult> FetchAsync(IRuns runs, string id, CancellationToken cancellation)
    {
        var (request, solveTime) = await runs.SweepAsync(id, cancellation);
        return await FillAsync(new(id, new Grid(request)) { SolveTime = solveTime }, async result =>
        {
            var after = default(RowRange);
            while (await runs.BatchesAsync(id, after, cancellation) is [.., var last] batches)
            {
                foreach (var batch in batches)
                    result._rowFile.Add(batch);
                after = last.RowRange;
            }
        });
    }

    public void Dispose() => _rowFile.Dispose();

    private static async Task<SweepResult> FillAsync(SweepResult result, Func<SweepResult, Task> fill)
    {
        try
        {
            await fill(result);
            return result;
        }
        catch
        {
            result.Dispose();
            throw;
        }
    }
}
