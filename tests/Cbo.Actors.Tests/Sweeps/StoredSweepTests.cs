using System.Collections.Concurrent;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Actors.Runtime;
using Cbo.Solving;
using Cbo.Sweeps;

namespace Cbo.Actors.Tests.Sweeps;

public sealed class StoredSweepTests : IDisposable
{
    private static readonly SolveRequest Small = RequestOf(new("spread", "1..300"), new("solver.particles", "0,10"));

    // The second cell is large, by the 64 MB of its swarms.
    private static readonly SolveRequest Mixed = RequestOf(new Varied("solver.particles", "10,2e6,20"));

    private static readonly NodeOptions QuickRetries =
        new() { Tick = TimeSpan.FromMilliseconds(25), RetryInterval = TimeSpan.FromMilliseconds(25) };

    private readonly TestStore _disk = new();

    public void Dispose() => _disk.Dispose();

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task Lost_repeated_and_late_messages_change_no_row_and_repeat_no_work(int seed)
    {
        var link = new FaultyLink(seed);
        await using var runs = await _disk.OpenAsync(QuickRetries with { Link = link.Link });

        await runs.SubmitAsync(Small, "a", default);

        Assert.Equal(new Progress(600, 600, null), (await runs.EndOf("a")).Progress);
        Assert.Equal(Undisturbed(Small), await RowsOf(runs));
        Assert.InRange(link.Faults, 1, int.MaxValue);
    }

    [Fact]
    public async Task After_a_stop_no_stored_row_is_assigned_again_even_if_its_answer_was_lost()
    {
        var losingAnswers = new NodeOptions
        {
            Link = (to, message, from) => to.Tell(message is AssignRows ? message : new AskLoad(), from),
        };
        await using (var first = await _disk.OpenAsync(losingAnswers))
        {
            await first.SubmitAsync(Small, "a", default);
            await Wait.Until(() => _disk.SnapshotCount == 4);
        }

        var assigned = new ConcurrentBag<int>();
        await using var runs = await _disk.OpenAsync(new()
        {
            Link = (to, message, from) =>
            {
                assigned.Add((message as AssignRows)?.First ?? int.MaxValue);
                to.Tell(message, from);
            },
        });
        await runs.ResumeAsync("a", default);
        await runs.EndOf("a");

        Assert.Equal(4, assigned.Min());
        Assert.Equal(Undisturbed(Small), await RowsOf(runs));
    }

    [Fact]
    public async Task A_store_that_refuses_rows_leaves_the_sweep_to_be_resumed()
    {
        _disk.Store.Create();
        _disk.Sql("CREATE TRIGGER full BEFORE INSERT ON snapshot BEGIN SELECT RAISE(FAIL, 'no room'); END");
        await using (var first = await _disk.OpenAsync(QuickRetries))
        {
            await first.SubmitAsync(Small, "a", default);
            Assert.Contains("no room", (await Assert.ThrowsAsync<RunFailedException>(() => first.EndOf("a"))).Message);
        }

        _disk.Sql("DROP TRIGGER full");
        await using var runs = await _disk.OpenAsync();
        await runs.ResumeAsync("a", default);
        await runs.EndOf("a");

        Assert.Equal(Undisturbed(Small), await RowsOf(runs));
    }

    [Fact]
    public async Task A_large_cell_is_a_run_of_its_own_which_is_cancelled_and_resumed_with_the_sweep()
    {
        var gate = new RoundGate(lastRound: 1);
        await using var runs = await _disk.OpenAsync(QuickRetries with { Link = gate.Link });
        await runs.SubmitAsync(Mixed, "a", default);
        await Wait.Until(() => gate.Reached);

        await runs.CancelAsync("a", default);
        Assert.Equal([RunState.Cancelled, RunState.Cancelled], (await runs.ListAsync(default)).Select(run => run.State));
        gate.Open();
        await runs.ResumeAsync("a", default);
        await runs.EndOf("a");

        Assert.Equal(Undisturbed(Mixed), await RowsOf(runs));
        Assert.Equal("a", Assert.Single(await runs.ListAsync(default)).Id);
    }

    [Fact]
    public async Task Deleting_a_sweep_removes_its_rows_and_the_run_of_its_large_cell()
    {
        var gate = new RoundGate(lastRound: 1);
        await using (var first = await _disk.OpenAsync(new() { Link = gate.Link }))
        {
            await first.SubmitAsync(Mixed, "a", default);
            await Wait.Until(() => gate.Reached && _disk.SnapshotCount >= 2);
        }

        await using var runs = await _disk.OpenAsync();
        await runs.DeleteAsync("a", default);

        Assert.Empty(await runs.ListAsync(default));
        Assert.Equal(0, _disk.SnapshotCount);
    }

    [Fact]
    public async Task Rows_outlive_the_deletion_of_orphans_and_damage_to_them_is_noticed()
    {
        await using var runs = await _disk.OpenAsync();
        await runs.SubmitAsync(Small, "a", default);
        await runs.EndOf("a");

        _disk.Store.DeleteOrphans();
        Assert.Equal(600, (await RowsOf(runs)).Count);
        _disk.Sql("UPDATE snapshot SET snapshot = substr(snapshot, 1, 20) WHERE sequence_number = 1");

        Assert.Contains("damaged", (await Assert.ThrowsAsync<RunFailedException>(() => RowsOf(runs))).Message);
    }

    private static SolveRequest RequestOf(params Varied[] varied) =>
        new(new("rastrigin", null), new() { Method = MethodKind.Paper, Verify = false, Steps = 3 }) { Sweep = new(varied) };

    private static string Summary(CellRow row) => $"{row.Index} {row.Status} {row.Fingerprint} {row.Variance} {row.Reason}";

    private static List<string> Undisturbed(SolveRequest request)
    {
        using var rowFile = new RowFile();
        DirectSweep.Run(new(request), threads: 1, (batch, _) => rowFile.Add(batch), CancellationToken.None);
        return [.. rowFile.Rows().Select(Summary)];
    }

    /// <summary>As they are stored, so a row that was done twice comes twice.</summary>
    private static async Task<List<string>> RowsOf(IRuns runs) =>
        [.. (await runs.AllBatchesOf("a")).SelectMany(batch => batch.Rows()).Select(Summary)];
}
