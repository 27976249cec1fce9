using Cbo.Rounds;

namespace Cbo.Sweeps;

/// <summary>Runs a sweep on plain threads: no actors, and nothing stored.</summary>
internal static class DirectSweep
{
    /// <param name="keep">Gets each batch and the rows done so far: one at a time, in no fixed order.</param>
    public static void Run(Grid grid, int threads, Action<RowBatch, int> keep, CancellationToken cancellation)
    {
        var scheduler = new BatchScheduler(grid.Rows, done: []);
        var schedulerLock = new Lock();
        using var workers = new ParallelLoop(threads, threads, _ => Work());
        while (!scheduler.IsComplete)
        {
            workers.Run();
            while (scheduler.Large is { } row)
            {
                var batch = new CellRunner(grid).RunLarge(row, threads, cancellation);
                scheduler.CompleteLarge();
                keep(batch, scheduler.Done);
            }
        }

        void Work()
        {
            var runner = new CellRunner(grid);
            while (NextRange() is { } range)
            {
                var outcome = runner.Run(range, cancellation);
                lock (schedulerLock)
                {
                    scheduler.Complete(range, outcome.Batch.RowRange.Count, outcome.Time, outcome.MetLarge);
                    keep(outcome.Batch, scheduler.Done);
                }
            }
        }

        RowRange? NextRange()
        {
            cancellation.ThrowIfCancellationRequested();
            lock (schedulerLock)
                return scheduler.NextRange(threads);
        }
    }
}
