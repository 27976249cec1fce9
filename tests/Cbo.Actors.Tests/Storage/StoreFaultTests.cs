using System.Collections.Concurrent;
using Cbo.Actors.Runs;
using Cbo.Actors.Storage;
using Cbo.Solving;
using Microsoft.Data.Sqlite;

namespace Cbo.Actors.Tests.Storage;

public sealed class StoreFaultTests : IDisposable
{
    private readonly TestStore _store = new();
    private readonly HashingMethod _method = new();

    public void Dispose() => _store.Dispose();

    [Fact]
    public async Task A_file_that_is_no_database_is_refused_and_left_alone()
    {
        _store.Store.Create();
        await File.WriteAllTextAsync(_store.Store.Path, string.Concat(Enumerable.Repeat("my thesis\n", 100)));

        await AssertRefusedAsync("is not a database");
    }

    [Fact]
    public async Task Another_programs_database_is_refused_and_left_alone()
    {
        Directory.CreateDirectory(Path.GetDirectoryName(_store.Store.Path)!);
        _store.Sql("CREATE TABLE accounts (name TEXT)");

        await AssertRefusedAsync("another program's database");
    }

    [Fact]
    public async Task A_newer_format_is_refused_and_left_alone()
    {
        _store.Store.Create();
        _store.Sql("PRAGMA user_version = 3");

        await AssertRefusedAsync("has format 3");
    }

    [Theory]
    [InlineData(SQLitePCL.raw.SQLITE_FULL, "is full")]
    [InlineData(SQLitePCL.raw.SQLITE_READONLY, "read-only")]
    [InlineData(SQLitePCL.raw.SQLITE_CORRUPT, "is damaged")]
    public void A_plug_ins_wrapped_error_is_explained(int code, string words)
    {
        var failure = new InvalidOperationException("Write failed.", new AggregateException(new SqliteException("", code)));

        Assert.Contains(words, _store.Store.Explain(failure), StringComparison.Ordinal);
        Assert.Contains(words, _store.Store.Explain(new AggregateException(failure)), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("mysql://me:secret@localhost/db")]
    [InlineData("host=localhost user=me password=secret")]
    [InlineData("Username=me;Password=secret;Host=localhost")]
    public void Another_kind_of_address_is_refused_without_showing_its_password(string address)
    {
        var refusal = Assert.Throws<BadInputException>(() => SqlStore.At(address));

        Assert.DoesNotContain("secret", refusal.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("snapshot", "1")]
    [InlineData("journal", "NEW.manifest = 'chk1'")]
    public async Task A_store_that_keeps_failing_leaves_the_run_to_be_resumed(string table, string when)
    {
        _store.Store.Create();
        _store.Sql($"CREATE TRIGGER refuse BEFORE INSERT ON {table} WHEN {when} BEGIN SELECT RAISE(ABORT, 'no room'); END");
        var gate = new RoundGate(40);
        await using var runs = await _store.OpenAsync(_method.Options with { Link = gate.Link });

        var failure = await Assert.ThrowsAsync<RunFailedException>(async () =>
        {
            await runs.SubmitAsync(HashingMethod.Request, "a", default);
            await runs.EndOf("a");
        });

        Assert.Matches("no room.*Resuming", failure.Message);
        Assert.Equal(RunState.Interrupted, (await runs.StatusAsync("a", default)).State);
        _store.Sql("DROP TRIGGER refuse");
        gate.Open();
        await runs.ResumeAsync("a", default);
        Assert.Equal(_method.DirectFingerprint(), (await runs.SolutionOf("a")).Fingerprint);
    }

    [Fact]
    public async Task A_submission_that_cannot_be_stored_is_not_acknowledged()
    {
        _store.Store.Create();
        _store.Sql("CREATE TRIGGER refuse BEFORE INSERT ON journal BEGIN SELECT RAISE(ABORT, 'no room'); END");
        await using var runs = await _store.OpenAsync(_method.Options);

        var failure = await Assert.ThrowsAsync<RunFailedException>(() => runs.SubmitAsync(HashingMethod.Request, "a", default));

        Assert.Contains("no room", failure.Message, StringComparison.Ordinal);
        Assert.Empty(await runs.ListAsync(default));
    }

    [Fact]
    public async Task A_journal_that_cannot_be_replayed_says_so()
    {
        await _store.InterruptAsync(_method);
        _store.Sql("""
            UPDATE journal SET sequence_number = -sequence_number - 1 WHERE sequence_number > 1;
            UPDATE journal SET sequence_number = -sequence_number WHERE sequence_number < 0;
            INSERT INTO journal (deleted, persistence_id, sequence_number, created, identifier, manifest, writer_uuid, message)
            SELECT 0, persistence_id, 2, 0, identifier, 'chk1', writer_uuid, x'ffff' FROM journal WHERE sequence_number = 1
            """);
        await using var runs = await _store.OpenAsync(_method.Options);

        var failure = await Assert.ThrowsAsync<RunFailedException>(
            () => runs.ResumeAsync("a", default).WaitAsync(Wait.Timeout));

        Assert.Contains("is damaged", failure.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Events_count_even_if_their_node_wrote_before_another()
    {
        await _store.InterruptAsync(_method);
        await using var runs = await _store.OpenAsync(_method.Options);
        await runs.CancelAsync("a", default);
        _store.Sql("UPDATE journal SET writer_uuid = CASE sequence_number WHEN 2 THEN 'second' ELSE 'first' END");

        await runs.ResumeAsync("a", default);

        Assert.Equal(_method.DirectFingerprint(), (await runs.SolutionOf("a")).Fingerprint);
    }

    [Theory]
    [InlineData("DELETE FROM snapshot WHERE length(snapshot) > 100")]
    [InlineData("UPDATE snapshot SET snapshot = x'ffff'")]
    [InlineData("UPDATE snapshot SET snapshot = CAST(substr(snapshot, 1, 2) || 'bit rot!' || substr(snapshot, 11) AS BLOB)")]
    public async Task A_damaged_checkpoint_fails_the_run_and_resuming_starts_from_the_seed(string damage)
    {
        await _store.InterruptAsync(_method);
        _store.Sql(damage);
        await using var runs = await _store.OpenAsync(_method.Options);

        await runs.ResumeAsync("a", default);
        Assert.StartsWith("The last checkpoint is damaged", (await runs.EndOf("a")).Error, StringComparison.Ordinal);

        await runs.ResumeAsync("a", default);
        Assert.Equal(_method.DirectFingerprint(), (await runs.SolutionOf("a")).Fingerprint);
    }

    [Theory]
    [InlineData(2, 0, 0)]
    [InlineData(2, ChunkWriter.ChunkBytes / 8, 2)]
    [InlineData(2, (2 * ChunkWriter.ChunkBytes / 8) + 1, 6)]
    [InlineData(1000, 300, 3)]
    public async Task Large_states_are_cut_into_chunks_and_small_ones_share_them(int parts, int stateWords, int chunks)
    {
        var method = new HashingMethod(parts, Rounds: 4) { StateWords = stateWords };
        await _store.InterruptAsync(method);
        var stored = _store.Sql($"SELECT count(*) FROM snapshot WHERE sequence_number < {ChunkKey.First(2).Sequence}");
        const int ForTheCoordinator = 1;
        Assert.Equal(chunks + ForTheCoordinator, stored);
        Assert.InRange(_store.Sql("SELECT max(length(snapshot)) FROM snapshot"), 1, ChunkWriter.ChunkBytes + 32);
        var played = new ConcurrentBag<long>();
        await using var runs = await _store.OpenAsync((method with { OnPlay = (_, round) => played.Add(round) }).Options);

        await runs.ResumeAsync("a", default);

        Assert.Equal(method.DirectFingerprint(), (await runs.SolutionOf("a")).Fingerprint);
        Assert.Equal(2, played.Min());
    }

    private async Task AssertRefusedAsync(string words)
    {
        var before = await File.ReadAllBytesAsync(_store.Store.Path);
        await using var runs = await _store.OpenAsync(_method.Options);

        var reading = await Assert.ThrowsAsync<RunFailedException>(() => runs.ListAsync(default));
        var writing = await Assert.ThrowsAsync<RunFailedException>(() => runs.SubmitAsync(HashingMethod.Request, "a", default));

        Assert.Contains(words, reading.Message, StringComparison.Ordinal);
        Assert.Equal(reading.Message, writing.Message);
        Assert.Equal(before, await File.ReadAllBytesAsync(_store.Store.Path));
    }
}
