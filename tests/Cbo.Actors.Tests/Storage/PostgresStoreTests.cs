using Akka.Actor;
using Cbo.Actors.Hosting;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Actors.Runtime;
using Cbo.Actors.Storage;
using Cbo.Actors.Tests.Clustering;
using Cbo.Solving;
using Cbo.Testing;
using Xunit.Abstractions;

namespace Cbo.Actors.Tests.Storage;

public sealed class PostgresStoreTests(SharedPostgres postgres, ITestOutputHelper output) : TestCluster(postgres, output)
{
    private static readonly SolveRequest Request = HashingMethod.Request;

    private readonly HashingMethod _method = new();

    [Theory]
    [InlineData("postgres://me:s%40cret;x@db.example:6543/my%20db", "db.example", 6543, "s@cret;x", "my db")]
    [InlineData("postgresql://me@localhost/db?password=a+b&sslmode=verify-full", "localhost", 5432, "a+b", "db")]
    [InlineData("postgres://me:p@[::1]/db", "::1", 5432, "p", "db")]
    [InlineData("postgres://me:p@/db?host=/run/postgresql&port=5433", "/run/postgresql", 5433, "p", "db")]
    [InlineData("postgres://me:p@one,[::1]:5433/db?target_session_attrs=read-write", "one:5432,[::1]:5433", 5432, "p", "db")]
    public void An_address_is_read_as_libpq_reads_it(string address, string host, int port, string password, string database)
    {
        var read = PostgresAddress.Parse(address);

        Assert.Equal((host, port, "me", password, database), (read.Host, read.Port, read.Username, read.Password, read.Database));
    }

    [Theory]
    [InlineData("postgres://me:secret@localhost:port/db")]
    [InlineData("postgres://me:12/secret@localhost/db")]
    [InlineData("postgres://me:12?secret@localhost/db")]
    [InlineData("postgres://me:12#secret@localhost/db")]
    [InlineData("postgres://me@localhost/db?sslmode=secret")]
    [InlineData("postgres://me@localhost/db?connect_timeout=secret")]
    [InlineData("postgres://me:secret@localhost/db?sslrootcert=system&sslmode=require")]
    public void A_malformed_address_is_refused_without_being_shown(string address) =>
        Assert.DoesNotContain("secret", Assert.Throws<BadInputException>(() => SqlStore.At(address)).Message);

    [PostgresFact]
    public async Task Tables_are_created_once_by_many_and_a_newer_format_or_wrong_password_is_refused()
    {
        var address = await Postgres.NewDatabaseAsync();
        Assert.Empty(SqlStore.At(address).RunIds());

        var identities = await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => Task.Run(SqlStore.At(address).Create)));
        await Postgres.SqlAsync(address, "UPDATE cbo.store SET format = 3");

        Assert.Single(identities.Distinct());
        Assert.Contains("has format 3", Assert.Throws<RunFailedException>(SqlStore.At(address).Create).Message);
        var refusal = Assert.Throws<RunFailedException>(SqlStore.At(address.Replace("@", "-wrong@")).Create);
        Assert.Contains("password authentication failed", refusal.Message, StringComparison.Ordinal);
        Assert.DoesNotContain(PostgresServer.Password, refusal.Message, StringComparison.Ordinal);
    }

    [PostgresFact]
    public async Task A_second_process_attaches_to_a_run_cancels_it_and_resumes_it_from_its_checkpoint()
    {
        var address = await Postgres.NewDatabaseAsync();
        await using var owner = await OpenAsync(address, _method.Options with { Link = new RoundGate(10).Link });
        await using var other = await OpenAsync(address, _method.Options);
        await owner.SubmitAsync(Request, "a", default);
        await other.EndOf("a", status => status.Progress.Done > 0);

        Assert.Equal(RunState.Running, (await other.ResumeAsync("a", default)).State);
        await Assert.ThrowsAsync<BadInputException>(() => other.DeleteAsync("a", default));
        Assert.Equal(RunState.Cancelled, (await other.CancelAsync("a", default)).State);
        await other.ResumeAsync("a", default);

        Assert.Equal(_method.DirectFingerprint(), (await other.SolutionOf("a")).Fingerprint);
    }

    [PostgresFact]
    public async Task A_cluster_and_a_lone_process_leave_each_others_runs_alone()
    {
        var (address, gate) = (await Postgres.NewDatabaseAsync(), new RoundGate(10));
        await using var lone = await OpenAsync(address, _method.Options with { Link = gate.Link });
        await lone.SubmitAsync(Request, "lone", default);
        var node = await ReadyNodeAsync(Member(), address, Running(_method, gate.Link));
        await node.SubmitAsync(Request, "shared", default);
        await node.EndOf("shared", status => status.Progress.Done > 0);

        foreach (var (stranger, run) in new[] { (lone, "shared"), (node, "lone") })
        {
            Assert.Equal(RunState.Running, (await stranger.ResumeAsync(run, default)).State);
            await Assert.ThrowsAsync<BadInputException>(() => stranger.CancelAsync(run, default));
            await Assert.ThrowsAsync<BadInputException>(() => stranger.DeleteAsync(run, default));
        }

        gate.Open();
        Assert.Equal(_method.DirectFingerprint(), (await lone.SolutionOf("shared")).Fingerprint);
        Assert.Equal(_method.DirectFingerprint(), (await node.SolutionOf("lone")).Fingerprint);
        Assert.Empty(await node.RecoveriesAsync(default));
    }

    [PostgresTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_stale_barrier_stores_nothing_after_a_delete_even_if_the_name_is_taken_again(bool takenAgain)
    {
        var (address, gate) = (await Postgres.NewDatabaseAsync(), new RoundGate(1));
        var store = SqlStore.At(address);
        var options = (_method with { Rounds = long.MaxValue }).Options with { Link = gate.Link };
        store.Create();
        using var system = ActorSystem.Create("stale", NodeConfig.Embedded.WithFallback(NodeConfig.For(store, 1)));
        var methods = new MethodCache(options);
        using var stale = new SolverNode(system, store, options, methods, new EmbeddedRuns(store, new(address, 1)));
        using var client = Inbox.Create(system);
        client.Send(stale.Barriers, new StartRun { Run = "a", Submission = methods.Submit(Request) });
        await Wait.Until(() => gate.Reached);
        await Wait.Until(() => store.ChunkOwners().Count > 0);
        await using var runs = await OpenAsync(address, _method.Options with { Link = new RoundGate(0).Link });
        await runs.DeleteAsync("a", default);
        if (takenAgain)
            await runs.SubmitAsync(Request, "a", default);
        var before = store.Heads();

        gate.Open();
        await Wait.Until(async () => await client.ReceiveAsync(Wait.Timeout) is StoreFailed);

        Assert.Equal(before, store.Heads());
        Assert.NotEmpty(store.ChunkOwners());
        await Wait.Until(() =>
        {
            store.DeleteOrphans();
            return store.ChunkOwners().Count == 0;
        });
    }

    [PostgresFact]
    public async Task A_lock_whose_session_is_ended_is_taken_again()
    {
        var (address, gate) = (await Postgres.NewDatabaseAsync(), new RoundGate(10));
        await using var owner = await OpenAsync(address, _method.Options with { Link = gate.Link });
        await using var other = await OpenAsync(address, _method.Options);
        await owner.SubmitAsync(Request, "a", default);

        await EndSessionsWithLocksAsync(address);
        await Wait.Until(async () => (await other.StatusAsync("a", default)).State == RunState.Running);

        await Assert.ThrowsAsync<BadInputException>(() => other.DeleteAsync("a", default));
        gate.Open();
        Assert.Equal(_method.DirectFingerprint(), (await owner.SolutionOf("a")).Fingerprint);
    }

    [PostgresFact]
    public async Task A_run_stops_if_another_process_takes_its_lock_first()
    {
        var address = await Postgres.NewDatabaseAsync();
        await using var owner = await OpenAsync(address, _method.Options with { Link = new RoundGate(10).Link });
        await owner.SubmitAsync(Request, "a", default);

        // A session that waits for the lock has it the moment that it is free.
        await using var rival = new Npgsql.NpgsqlConnection(PostgresAddress.Parse(address).ToString());
        await rival.OpenAsync();
        await using var take = new Npgsql.NpgsqlCommand(
            $"SELECT pg_advisory_lock(classid::bigint << 32 | objid::bigint) {PostgresLocks.Held}", rival);
        var taken = take.ExecuteNonQueryAsync();
        await Wait.Until(async () => await Postgres.SqlAsync(address, "SELECT count(*) FROM pg_locks WHERE NOT granted") == "1");
        var following = owner.EndOf("a");
        await EndSessionsWithLocksAsync(address);
        await taken;

        Assert.Contains("another process has taken", (await Assert.ThrowsAsync<RunFailedException>(() => following)).Message);
    }

    [PostgresFact]
    public async Task A_run_that_was_deleted_while_its_lock_was_away_does_not_come_back()
    {
        var (address, gate) = (await Postgres.NewDatabaseAsync(), new RoundGate(10));
        var store = SqlStore.At(address);
        await using var owner = await OpenAsync(address, _method.Options with { Link = gate.Link });
        await owner.SubmitAsync(Request, "a", default);

        store.Delete(store.Get("a"));
        gate.Open();

        await Wait.Until(() => !store.IsLocked("a"));
        Assert.Empty(store.Heads());
    }

    private Task<string> EndSessionsWithLocksAsync(string address) =>
        Postgres.SqlAsync(address, $"SELECT pg_terminate_backend(pid, 60000) {PostgresLocks.Held}");

    private static Task<IRuns> OpenAsync(string address, NodeOptions options) =>
        EmbeddedRuns.OpenAsync(new EmbeddedOptions(address, 1) { Node = options }, default);
}
