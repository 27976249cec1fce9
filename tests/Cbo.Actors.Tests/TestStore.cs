using Cbo.Actors.Hosting;
using Cbo.Actors.Runs;
using Cbo.Actors.Runtime;
using Cbo.Actors.Storage;
using Cbo.Solving;
using Cbo.Sweeps;
using Microsoft.Data.Sqlite;

namespace Cbo.Actors.Tests;

/// <summary>A SQLite store in a temporary folder. Each <see cref="OpenAsync"/> stands for another process.</summary>
internal sealed class TestStore : IDisposable
{
    public TestStore() => Store = SqliteStore.InFile(Path.Combine(Folder, "it's a \"störe\"; ${x}", "runs.db"));

    public string Folder { get; } = Directory.CreateTempSubdirectory("cbo-").FullName;

    public SqliteStore Store { get; }

    public long SnapshotCount => Sql("SELECT count(*) FROM snapshot");

    public EmbeddedRuns Open(NodeOptions options) => new(Store, new EmbeddedOptions(Store.Path, 2) { Node = options });

    public Task<IRuns> OpenAsync(NodeOptions? options = null, int threads = 2) =>
        EmbeddedRuns.OpenAsync(new EmbeddedOptions(Store.Path, threads) { Node = options ?? new() }, default);

    public long Sql(string sql)
    {
        using var connection = new SqliteConnection(
            new SqliteConnectionStringBuilder { DataSource = Store.Path, Pooling = false }.ToString());
        connection.Open();
        using var command = new SqliteCommand(sql, connection);
        return command.ExecuteScalar() as long? ?? 0;
    }

    /// <summary>Leaves the run "a" as a stopped process would, part of the way through and with a checkpoint.</summary>
    public async Task InterruptAsync(SolveRequest request, NodeOptions options, long lastRound)
    {
        await using var runs = await OpenAsync(options with { Link = new RoundGate(lastRound).Link });
        await runs.SubmitAsync(request, "a", default);
        await Wait.Until(() => Store.Find("a")?.Checkpoint is not null);
    }

    public Task InterruptAsync(HashingMethod method) => InterruptAsync(HashingMethod.Request, method.Options, method.Rounds / 2);

    public void Dispose()
    {
        Store.Disconnect();
        Directory.Delete(Folder, recursive: true);
    }
}

internal static class Following
{
    /// <summary>The last status, or the first that is enough.</summary>
    public static async Task<RunStatus> EndOf(this IRuns runs, string id, Func<RunStatus, bool>? enough = null)
    {
        using var timeout = new CancellationTokenSource(Wait.Timeout);
        RunStatus? last = null;
        await foreach (var status in runs.FollowAsync(id, timeout.Token))
        {
            last = status;
            if (enough?.Invoke(status) == true)
                break;
        }

        return Assert.IsType<RunStatus>(last);
    }

    public static async Task<Solution> SolutionOf(this IRuns runs, string id)
    {
        await runs.EndOf(id);
        return (await runs.ResultAsync(id, default)).Solution;
    }

    public static async Task<List<RowBatch>> AllBatchesOf(this IRuns runs, string id)
    {
        var batches = new List<RowBatch>();
        while (await runs.BatchesAsync(id, batches.LastOrDefault()?.RowRange ?? default, default) is [_, ..] more)
            batches.AddRange(more);
        return batches;
    }
}
