using System.Text.Json;
using Cbo.Actors.Runs;
using Cbo.Actors.Runtime;
using Cbo.Actors.Storage;
using Cbo.Actors.Tests.Clustering;
using Cbo.Files;
using Cbo.Model;
using Cbo.Solving;
using Cbo.Testing;
using Xunit.Abstractions;

namespace Cbo.Actors.Tests.Runs;

/// <summary>Tables and large answers. Each opening of a store stands for a process that has neither.</summary>
public sealed class StoredDataTests(SharedPostgres postgres, ITestOutputHelper output) : TestCluster(postgres, output)
{
    private const string Blobs = "FROM snapshot WHERE persistence_id LIKE 'blob/%'";

    // 20 MB, which takes more than one transaction.
    private static readonly DataTable Links = TableOf(rows: 2_500_000, seed: 1);
    private static readonly SolveRequest Request = With(Links);

    private readonly HashingMethod _method = new();
    private readonly TestStore _disk = new();

    [Fact]
    public async Task A_run_resumes_from_its_stored_tables_and_takes_them_along_when_it_is_deleted()
    {
        await _disk.InterruptAsync(Request, _method.Options, lastRound: 25);
        Assert.InRange(_disk.Sql("SELECT max(length(message)) FROM journal"), 1, 1000);
        Assert.InRange(_disk.Sql($"SELECT max(length(snapshot)) {Blobs}"), 1, ChunkWriter.ChunkBytes + 32);
        await using var runs = await _disk.OpenAsync(RequiringLinks(_method.Options));

        await runs.ResumeAsync("a", default);

        Assert.Equal(_method.DirectFingerprint(), (await runs.SolutionOf("a")).Fingerprint);
        _disk.Store.DeleteOrphans();
        Assert.Equal(Links.ContentHash, _disk.Store.RequestOf(_disk.Store.Get("a")).Game.Tables["links"].ContentHash);
        await runs.DeleteAsync("a", default);
        Assert.Equal(0, _disk.SnapshotCount);
    }

    [Fact]
    public async Task Listing_reads_no_table_and_damage_to_one_is_noticed()
    {
        await _disk.InterruptAsync(Request, _method.Options, lastRound: 25);
        _disk.Sql($"UPDATE snapshot SET snapshot = x'ffff' WHERE rowid = (SELECT max(rowid) {Blobs})");
        await using var runs = await _disk.OpenAsync(_method.Options);

        Assert.Equal(RunState.Interrupted, Assert.Single(await runs.ListAsync(default)).State);
        var failure = await Assert.ThrowsAsync<RunFailedException>(async () =>
        {
            await runs.ResumeAsync("a", default);
            await runs.EndOf("a");
        });
        Assert.Contains("is damaged", failure.Message, StringComparison.Ordinal);

        await runs.SubmitAsync(Request, "a", default);
        Assert.Equal(RunState.Finished, (await runs.EndOf("a")).State);
    }

    [Fact]
    public async Task A_name_attaches_to_the_same_data_from_any_file_and_refuses_other_data()
    {
        await using var runs = await _disk.OpenAsync(_method.Options);
        await runs.SubmitAsync(With(TableOf(10, seed: 1)), "a", default);
        await runs.EndOf("a");

        Assert.Equal(RunState.Finished, (await runs.SubmitAsync(With(TableOf(10, seed: 1, "copy.csv")), "a", default)).State);
        var refusal = await Assert.ThrowsAsync<BadInputException>(() => runs.SubmitAsync(With(TableOf(10, 2)), "a", default));

        Assert.Contains("other data in 'links'", refusal.Message, StringComparison.Ordinal);
        Assert.Equal(1, _disk.Sql($"SELECT count(*) {Blobs}"));
    }

    [Fact]
    public async Task A_submission_whose_table_is_not_stored_whole_is_not_acknowledged_and_leaves_only_orphans()
    {
        _disk.Store.Create();
        _disk.Sql("""
            CREATE TRIGGER refuse BEFORE INSERT ON snapshot WHEN NEW.sequence_number = 18
            BEGIN SELECT RAISE(ABORT, 'no room'); END
            """);
        await using var runs = await _disk.OpenAsync(_method.Options);

        await Assert.ThrowsAsync<RunFailedException>(() => runs.SubmitAsync(Request, "a", default));

        Assert.Empty(await runs.ListAsync(default));
        using (_disk.Store.TryLock("a"))
            _disk.Store.DeleteOrphans();
        Assert.NotEqual(0, _disk.SnapshotCount);
        _disk.Store.DeleteOrphans();
        Assert.Equal(0, _disk.SnapshotCount);
    }

    [Fact]
    public async Task A_sweeps_large_cell_reads_the_sweeps_tables()
    {
        var gate = new RoundGate(lastRound: 1);
        var game = new GameSource("rastrigin", null) { Tables = Request.Game.Tables };
        var settings = new SolverSettings { Method = MethodKind.Paper, Verify = false, Steps = 3 };
        var sweep = new SolveRequest(game, settings) { Sweep = new([new("solver.particles", "2e6")]) };
        await using (var first = await _disk.OpenAsync(_method.Options with { Link = gate.Link }))
        {
            await first.SubmitAsync(sweep, "a", default);
            await Wait.Until(() => gate.Reached);
        }

        Assert.Equal(1, _disk.Sql($"SELECT count(DISTINCT persistence_id) {Blobs}"));
        await using var runs = await _disk.OpenAsync(RequiringLinks(_method.Options));
        await runs.ResumeAsync(_disk.Store.RunIds().Last(), default);
        await runs.ResumeAsync("a", default);
        await runs.EndOf("a");

        Assert.Equal(_method.DirectFingerprint(), Assert.Single((await runs.AllBatchesOf("a"))[0].Rows()).Fingerprint);
        Assert.Equal(Links.ContentHash, (await runs.SweepAsync("a", default)).Request.Game.Tables["links"].ContentHash);
    }

    [Fact]
    public async Task A_large_solution_is_kept_out_of_the_journal_and_comes_back_whole()
    {
        var method = _method with { Template = LargeSolution() };
        await using (var first = await _disk.OpenAsync(method.Options))
        {
            await first.SubmitAsync(HashingMethod.Request, "a", default);
            await first.EndOf("a");
        }

        await using var runs = await _disk.OpenAsync();

        AssertIsSolutionOf(method, await runs.SolutionOf("a"));
        Assert.InRange(_disk.Sql("SELECT max(length(message)) FROM journal"), 1, 1000);
        await runs.DeleteAsync("a", default);
        Assert.Equal(0, _disk.SnapshotCount);
    }

    [PostgresFact]
    public async Task Every_node_reads_tables_and_a_large_solution_from_the_store()
    {
        var (store, first, method) = (await Postgres.NewDatabaseAsync(), Member(), _method with { Template = LargeSolution() });
        var options = RequiringLinks(Running(method));
        var nodes = await Task.WhenAll(ReadyNodeAsync(first, store, options), ReadyNodeAsync(Member(first), store, options));

        await nodes[0].SubmitAsync(Request, "a", default);

        foreach (var node in nodes)
            AssertIsSolutionOf(method, await node.SolutionOf("a"));
        await nodes[1].DeleteAsync("a", default);
        Assert.Equal("0", await Postgres.SqlAsync(store, "SELECT count(*) FROM cbo.snapshot WHERE persistence_id LIKE 'blob/%'"));
    }

    protected override void Dispose(bool disposing)
    {
        base.Dispose(disposing);
        _disk.Dispose();
    }

    private static DataTable TableOf(int rows, int seed, string file = "links.csv")
    {
        var (place, random) = (new TablePlace(new(file), 1, [0], [2]), new Random(seed));
        var numbers = Enumerable.Range(0, rows).Select(_ => random.NextDouble()).ToArray();
        return new(place, [new DataColumn(place, "weight", 1, numbers, null, [])]);
    }

    private static SolveRequest With(DataTable links) => HashingMethod.Request with
    {
        Game = HashingMethod.Request.Game with { Tables = new Dictionary<string, DataTable> { ["links"] = links } },
    };

    private static NodeOptions RequiringLinks(NodeOptions options) => options with
    {
        Build = request => request.Game.Tables["links"].ContentHash == Links.ContentHash
            ? options.Build(request)
            : throw new BadInputException("The table has changed."),
    };

    private static Solution LargeSolution()
    {
        var random = new Random(1);
        Answer Some(int count) => new(
            [
                .. Enumerable.Range(1, count).Select(i =>
                    new PlayerAnswer($"agent[{i}]", [$"x[{i}]"], [random.NextDouble()], -0.0, new(0, [i / 7.0], false))
                    {
                        Constraints = [new($"x[{i}] <= 1", random.NextDouble(), null)],
                    }),
            ],
            [.. Enumerable.Range(1, count / 10).Select(i => new ConstraintAnswer($"cap {i}", 0, random.NextDouble()))])
        {
            Outputs = [.. Enumerable.Range(1, count / 5).Select(i => new Output($"flow[{i}]", random.NextDouble()))],
        };

        var answer = Some(30_001);
        return new(Verdict.Equilibrium, answer, 0, 7, "") { Equilibria = [answer, Some(3)], Search = SearchKind.Kkt };
    }

    private static void AssertIsSolutionOf(HashingMethod method, Solution actual) => Assert.Equal(
        JsonSerializer.Serialize(method.Template with { Rounds = method.Rounds, Fingerprint = method.DirectFingerprint() }),
        JsonSerializer.Serialize(actual));
}
