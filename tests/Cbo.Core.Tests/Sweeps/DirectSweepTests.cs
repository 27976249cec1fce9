using Cbo.Games;
using Cbo.Rounds;
using Cbo.Solving;
using Cbo.Sweeps;
using static Cbo.Core.Tests.Sweeps.GridTests;

namespace Cbo.Core.Tests.Sweeps;

public sealed class DirectSweepTests
{
    [Theory]
    [InlineData(1, false)]
    [InlineData(3, true)]
    public void Each_row_is_what_solving_its_request_alone_gives(int threads, bool keepsHistory)
    {
        Varied[] varied = [new("solver.method", "paper,adaptive"), new("spread", "1,4"), new("players", "1..3")];
        var grid = GridOf(new(varied) { Repeats = 2, KeepsHistory = keepsHistory });

        var rows = Run(grid, threads);

        Assert.Equal(Enumerable.Range(0, 24), rows.Select(row => row.Index));
        Assert.All(rows, row =>
            Assert.Equivalent(CellRow.Of(row.Index, Alone(grid, row.Index), keepsHistory), row, strict: true));
    }

    [Fact]
    public void A_cell_that_is_invalid_or_diverges_is_a_row_with_its_reason()
    {
        var rows = Run(GridOf(new([new("spread", "-1,1"), new("solver.sigma", "-1,1,1e100")])), threads: 2);

        Assert.Equal("Invalid Invalid Invalid Invalid Unverified Diverged", string.Join(' ', rows.Select(row => row.Status)));
        Assert.Contains("spread must be", rows[1].Reason);
        Assert.Contains("sigma must be", rows[3].Reason);
        Assert.Contains("overflowed", rows[5].Reason);
    }

    [Fact]
    public void A_large_cell_is_left_by_a_turn_and_then_run_on_all_threads()
    {
        var grid = GridOf(new([new("solver.steps", "1"), new("solver.particles", "10,2e6,20,1e10")]));

        var outcome = new CellRunner(grid).Run(new(0, 4), CancellationToken.None);
        var rows = Run(grid, threads: 2);

        Assert.Equal((new RowRange(0, 1), true), (outcome.Batch.RowRange, outcome.MetLarge));
        Assert.Equal(Alone(grid, 1).Fingerprint, rows[1].Fingerprint);
        Assert.Equal(CellStatus.Unverified, rows[2].Status);
        Assert.Contains("GB of memory, but this process can have only", rows[3].Reason);
    }

    [Fact]
    public void The_scheduler_assigns_each_open_row_once_whatever_workers_leave_or_lose()
    {
        var (random, done) = (new Random(5), new List<int>());
        var scheduler = new BatchScheduler(5000, [new(10, 90), new(50, 20), new(60, 140), new(4999, 1)]);
        Assert.Equal(191, scheduler.Done);

        while (scheduler.NextRange(workers: 2) is { } range)
        {
            var count = random.Next(range.Count + 1);
            if (count == 0)
                scheduler.Requeue(range);
            else
                scheduler.Complete(range, count, TimeSpan.FromMilliseconds(count), metLarge: false);
            done.AddRange(Enumerable.Range(range.First, count));
        }

        Assert.True(scheduler.IsComplete);
        Assert.Equal(Enumerable.Range(0, 4999).Where(row => row is < 10 or >= 200), done.Order());
    }

    [Fact]
    public void Batches_that_overlap_give_each_row_once_and_in_order()
    {
        using var rowFile = new RowFile();
        foreach (var range in new RowRange[] { new(9, 2), new(3, 4), new(0, 5), new(1, 2), new(3, 4) })
        {
            using var packer = new RowBatch.Packer(range.First);
            for (var row = range.First; row < range.End; row++)
                packer.Add(new(row, CellStatus.Equilibrium, ""));
            rowFile.Add(packer.ToBatch());
        }

        Assert.Equal([0, 1, 2, 3, 4, 5, 6, 9, 10], rowFile.Rows().Select(row => row.Index));
    }

    private static Solution Alone(Grid grid, int row)
    {
        var (game, settings) = grid.RequestOf(row);
        return DirectEngine.Run(Methods.Create(GameLoader.Compile(game), settings), new(1), CancellationToken.None).Solution;
    }

    private static List<CellRow> Run(Grid grid, int threads)
    {
        using var rowFile = new RowFile();
        DirectSweep.Run(grid, threads, (batch, _) => rowFile.Add(batch), CancellationToken.None);
        return [.. rowFile.Rows()];
    }
}
