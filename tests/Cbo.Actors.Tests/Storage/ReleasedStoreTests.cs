using System.Security.Cryptography;
using System.Text;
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

/// <summary>A failure here means that users' stores would break. Released/README.md says what the files hold.</summary>
public sealed class ReleasedStoreTests(SharedPostgres postgres, ITestOutputHelper output) : TestCluster(postgres, output)
{
    private static readonly string[] Interrupted = ["adaptive", "paper", "sweep"];

    [Fact]
    public async Task A_file_of_format_1_opens_and_its_runs_resume()
    {
        using var disk = new TestStore();
        Directory.CreateDirectory(Path.GetDirectoryName(disk.Store.Path)!);
        File.Copy(Released("format-1.db"), disk.Store.Path);
        await using var runs = await disk.OpenAsync();

        Assert.Equal(
            [
                ("finished", RunState.Finished, 19), ("paper", RunState.Interrupted, 18_348),
                ("adaptive", RunState.Interrupted, 342), ("sweep", RunState.Interrupted, 5L),
            ],
            (await runs.ListAsync(default)).Select(run => (run.Id, run.State, run.Progress.Done)));
        foreach (var id in Interrupted)
            await runs.ResumeAsync(id, default);

        await AssertKnownEndsAsync(runs);
    }

    [PostgresFact]
    public async Task A_backup_of_format_1_is_restored_and_a_node_finishes_its_runs()
    {
        var store = await Postgres.NewDatabaseAsync();
        await using (var database = NpgsqlDataSource.Create(PostgresAddress.Parse(store)))
            await database.CreateCommand(await File.ReadAllTextAsync(Released("format-1.sql"))).ExecuteNonQueryAsync();
        Assert.All(Interrupted, id => Assert.True(SqlStore.At(store).Get(id) is { End: null, Checkpoint: not null }));

        await AssertKnownEndsAsync(await ReadyNodeAsync(Member(), store));
    }

    private static string Released(string name) => Path.Combine(AppContext.BaseDirectory, "Storage", "Released", name);

    private static async Task AssertKnownEndsAsync(IRuns runs)
    {
        var finished = await runs.ResultAsync("finished", default);
        Assert.Equal(("a20c767ef65869e32a0a2e0a4f2d5659", 19, 237_536), Summary(finished.Solution));
        Assert.Equal(finished.Solution.Fingerprint, Fingerprint.Of(finished.Solution.Answer));
        Assert.Equal((Verdict.Equilibrium, 17), (finished.Solution.Verdict, finished.Solution.History.Count));
        Assert.Equal(4398.160067127492, finished.Solution.Answer.Players[0].Objective);
        Assert.All(finished.Request.Game.Columns.Values.DefaultIfEmpty([]), column => Assert.Equal(6, column.Length));

        Assert.Equal(("2b0b17c75ac6b0d302ab06bd6ecda796", 40_000, 240_070_152), Summary(await runs.SolutionOf("paper")));
        Assert.Equal(("198949de2d948a3bc0aea35255f70b6f", 2407, 75_442_816), Summary(await runs.SolutionOf("adaptive")));

        await runs.EndOf("sweep");
        using var rowFile = new RowFile();
        foreach (var batch in await runs.AllBatchesOf("sweep"))
            rowFile.Add(batch);
        var fingerprints = Encoding.ASCII.GetBytes(string.Concat(rowFile.Rows().Select(row => row.Fingerprint)));
        Assert.Equal(
            "e4be432a4d233efcdc68bd20b21fc5cd7587cface160c5cfe81f8883841703ee",
            Convert.ToHexStringLower(SHA256.HashData(fingerprints)));
    }

    private static (string, long, long) Summary(Solution solution) =>
        (solution.Fingerprint, solution.Rounds, solution.Evaluations);
}
