using System.Globalization;
using Cbo.Actors.Hosting;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Actors.Storage;
using Cbo.Actors.Tests.Clustering;
using Cbo.Model;
using Cbo.Solving;
using Cbo.Sweeps;
using Cbo.Testing;
using Npgsql;
using Xunit.Abstractions;

namespace Cbo.Actors.Tests.Storage;

/// <summary>
/// A failure here means that users' stores would break. It pins the bits that are promised, and no others.
/// Released/README.md says what the files hold.
/// </summary>
public sealed class ReleasedStoreTests(SharedPostgres postgres, ITestOutputHelper output) : TestCluster(postgres, output)
{
    private static readonly string[] Interrupted = ["paper", "adaptive", "sweep"];

    [Fact]
    public async Task A_file_of_format_1_is_read_as_it_is_and_upgraded_when_its_runs_resume()
    {
        using var disk = CopyOfFile();
        await using var runs = await disk.OpenAsync();
        Assert.Equal(
            [
                ("finished", RunState.Finished, 19), ("paper", RunState.Interrupted, 18_348),
                ("adaptive", RunState.Interrupted, 342), ("sweep", RunState.Interrupted, 5L),
            ],
            (await runs.ListAsync(default)).Select(run => (run.Id, run.State, run.Progress.Done)));
        var before = await ReadReleasedAsync(runs, disk.Store);
        Assert.Equal(1, disk.Sql("PRAGMA user_version"));

        await AssertPromisesAsync(runs, disk.Store, before);

        Assert.Equal(SqlStore.Format, disk.Sql("PRAGMA user_version"));
    }

    [PostgresFact]
    public async Task A_backup_of_format_1_is_restored_and_a_node_upgrades_it_and_finishes_its_runs()
    {
        var address = await RestoreBackupAsync();
        await using var reader = await EmbeddedRuns.OpenAsync(new(address, Threads: 1), default);
        var before = await ReadReleasedAsync(reader, SqlStore.At(address));
        Assert.Equal("1", await Postgres.SqlAsync(address, "SELECT format FROM cbo.store"));

        await AssertPromisesAsync(await ReadyNodeAsync(Member(), address), SqlStore.At(address), before);

        Assert.Equal($"{SqlStore.Format}", await Postgres.SqlAsync(address, "SELECT format FROM cbo.store"));
    }

    [Fact]
    public async Task A_file_is_not_upgraded_under_an_older_process()
    {
        using var disk = CopyOfFile();
        await using var runs = await disk.OpenAsync();
        using var olderProcess = disk.Store.TryLock("paper");

        var refusal = await Assert.ThrowsAsync<RunFailedException>(() => runs.ResumeAsync("adaptive", default));

        Assert.Contains("an older cbo is computing in it", refusal.Message, StringComparison.Ordinal);
        Assert.Equal(1, disk.Sql("PRAGMA user_version"));
    }

    [PostgresFact]
    public async Task A_database_is_not_upgraded_under_an_older_node()
    {
        var address = await RestoreBackupAsync();
        using var olderNode = SqlStore.At(address).ClaimFor(member: 7);
        Assert.True(olderNode.Renew([7]));

        var refusal = await Assert.ThrowsAsync<RunFailedException>(() => StartNodeAsync(Member(), address));

        Assert.Contains("an older cbo is computing in it", refusal.Message, StringComparison.Ordinal);
        Assert.Equal("1", await Postgres.SqlAsync(address, "SELECT format FROM cbo.store"));
    }

    private static string Released(string name) => Path.Combine(AppContext.BaseDirectory, "Storage", "Released", name);

    private static TestStore CopyOfFile()
    {
        var disk = new TestStore();
        Directory.CreateDirectory(Path.GetDirectoryName(disk.Store.Path)!);
        File.Copy(Released("format-1.db"), disk.Store.Path);
        return disk;
    }

    private async Task<string> RestoreBackupAsync()
    {
        var address = await Postgres.NewDatabaseAsync();
        await using var database = NpgsqlDataSource.Create(PostgresAddress.Parse(address));
        await database.CreateCommand(await File.ReadAllTextAsync(Released("format-1.sql"))).ExecuteNonQueryAsync();
        return address;
    }

    /// <summary>Gives the finished run's last event and the numbers of the finished cells.</summary>
    private static async Task<(Finished End, int[] Rows)> ReadReleasedAsync(IRuns runs, SqlStore store)
    {
        Assert.All(Interrupted, id => Assert.True(store.Get(id) is { End: null, Checkpoint: not null, Revision: 1 }));
        Assert.Null((await runs.StatusAsync("paper", default)).Notice);
        Assert.Contains("Resuming starts it again", (await runs.StatusAsync("adaptive", default)).Notice);
        Assert.Contains("Resuming keeps its finished cells", (await runs.StatusAsync("sweep", default)).Notice);

        var end = Assert.IsType<Finished>(store.Get("finished").End);
        await AssertFinishedRunAsync(runs, end);
        var rows = await RowsAsync(runs);
        Assert.InRange(rows.Count, 7, 20);
        rows.ForEach(AssertIsAsReleased);
        return (end, [.. rows.Select(row => row.Index)]);
    }

    private static async Task AssertPromisesAsync(IRuns runs, SqlStore store, (Finished End, int[] Rows) before)
    {
        // As the same command with --name would, which submits this build's revision.
        foreach (var id in Interrupted)
            Assert.Equal(id, (await runs.SubmitAsync(store.RequestOf(store.Get(id)), id, default)).Id);

        var paper = await runs.SolutionOf("paper");
        Assert.Equal(("2b0b17c75ac6b0d302ab06bd6ecda796", 40_000), (paper.Fingerprint, paper.Rounds));
        Assert.Equal((1, null), (store.Get("paper").Revision, (await runs.StatusAsync("paper", default)).Notice));

        var adaptive = await runs.SolutionOf("adaptive");
        Assert.Equal(Verdict.Equilibrium, adaptive.Verdict);
        Assert.All(adaptive.Answer.Players, player => Assert.False(Assert.IsType<PlayerCheck>(player.Check).WouldMove));
        Assert.Contains("was started again from its stored input", (await runs.StatusAsync("adaptive", default)).Notice);

        Assert.Contains("are kept, and the rest come from revision", (await runs.EndOf("sweep")).Notice);
        var rows = await RowsAsync(runs);
        Assert.Equal(Enumerable.Range(0, 120), rows.Select(row => row.Index));
        Assert.All(rows, row => Assert.Equal(CellStatus.Equilibrium, row.Status));
        Assert.All(before.Rows, index => AssertIsAsReleased(rows[index]));

        await AssertFinishedRunAsync(runs, before.End);
        Assert.Equal(before.End, store.Get("finished").End);
    }

    private static async Task AssertFinishedRunAsync(IRuns runs, Finished stored)
    {
        var (_, game, request, solution, time) = await runs.ResultAsync("finished", default);
        Assert.Equal(("Electricity market", 19, 237_536), (game, solution.Rounds, solution.Evaluations));
        Assert.Equal("a20c767ef65869e32a0a2e0a4f2d5659", solution.Fingerprint);
        Assert.Equal(solution.Fingerprint, Fingerprint.Of(solution.Answer));
        Assert.Equal((Verdict.Equilibrium, 17), (solution.Verdict, solution.History.Count));
        Assert.Equal(
            [("company 1", 4398.160067127492), ("company 2", 4479.756567625303), ("company 3", 4389.597557360245)],
            solution.Answer.Players.Select(player => (player.Name, player.Objective)));
        Assert.All(request.Game.Columns.Values.DefaultIfEmpty([]), column => Assert.Equal(6, column.Length));

        // Storing it again gives the released event, so no field was lost, changed or added.
        Assert.Equal((stored.Solution, TimeSpan.FromSeconds(stored.SolveSeconds)), (StoredSolution.From(solution), time));
        var attached = await runs.SubmitAsync(request, "finished", default);
        Assert.Equal((RunState.Finished, null), (attached.State, attached.Notice));
    }

    private static async Task<List<CellRow>> RowsAsync(IRuns runs) =>
        [.. (await runs.AllBatchesOf("sweep")).SelectMany(batch => batch.Rows())];

    private static void AssertIsAsReleased(CellRow row)
    {
        var lines = File.ReadAllLines(Released("format-1-cells.csv"));
        var cells = lines[0].Split(',').Zip(lines[row.Index + 1].Split(',')).ToDictionary();
        double Number(string column) =>
            cells[column] is "" ? double.NaN : double.Parse(cells[column], CultureInfo.InvariantCulture);

        Assert.Equal((CellStatus.Equilibrium, cells["fingerprint"], cells["error"]), (row.Status, row.Fingerprint, row.Reason));
        Assert.Equal((Number("regret"), Number("variance"), Number("evaluations")), (row.Regret, row.Variance, row.Evaluations));
        Assert.Equal((5, 5), (row.Strategies.Length, row.Objectives.Length));
        Assert.Equal(row.Shape.Variables.Select(Number), row.Strategies);
        Assert.Equal(row.Shape.Players.Select(player => Number($"objective({player})")), row.Objectives);
        Assert.Empty(row.ShadowPrices.Concat(row.Outputs));
    }
}
