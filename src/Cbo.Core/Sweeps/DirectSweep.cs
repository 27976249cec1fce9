using Cbo.Solving;

namespace Cbo.Sweeps;

/// <summary>Runs a sweep on plain threads: no actors, and nothing stored.</summary>
internal static class DirectSweep
{
    /// <param name="keep">Gets each batch and the rows done so far: one at a time, in no fixed order.</param>
    public static void Run(Grid grid, int threads, Action<RowBatch, int> keep, CancellationToken cancellation)
    {
        var dealer = new Dealer(grid.Rows, done: []);
        var gate = new Lock();
        using var workers = new ParallelLoop(threads, threads, _ => Work());
        while (!dealer.IsComplete)
        {
            workers.Run();
            while (dealer.Large is { } row)
            {
                var batch = new CellRunner(grid).RunLarge(row, threads, cancellation);
                dealer.SettleLarge();
                keep(batch, dealer.Done);
            }
        }

        void Work()
        {
            var runner = new CellRunner(grid);
            while (Deal() is { } stretch)
            {
                var turn = runner.Run(stretch, cancellation);
                lock (gate)
                {
                    dealer.Settle(stretch, turn.Batch.Stretch.Count, turn.Time, turn.MetLarge);
                    keep(turn.Batch, dealer.Done);
                }
            }
        }

        Stretch? Deal()
        {
            cancellation.ThrowIfCancellationRequested();
            lock (gate)
                return dealer.Deal(threads);
        }
    }
}
