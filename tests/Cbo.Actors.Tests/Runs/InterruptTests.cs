using Cbo.Actors.Clustering;
using Cbo.Actors.Runs;
using Cbo.Actors.Tests.Clustering;
using Cbo.Games;
using Cbo.Solving;
using Cbo.Testing;
using Xunit.Abstractions;

namespace Cbo.Actors.Tests.Runs;

/// <summary>The work here takes every compute thread and never ends by itself, so only an interrupt can end it.</summary>
public sealed class InterruptTests(SharedPostgres postgres, ITestOutputHelper output) : TestCluster(postgres, output)
{
    private static readonly SolveRequest Request = HashingMethod.Request;
    private static readonly SolveRequest Limited = Request with { Settings = new() { TimeLimitSeconds = 2 } };

    private readonly HashingMethod _method = new();
    private readonly EndlessWork _work = new();

    [Theory]
    [InlineData("play")]
    [InlineData("accept")]
    public async Task A_cancel_from_another_process_stops_a_round_and_the_run_resumes_to_the_same_bits(string step)
    {
        using var disk = new TestStore();
        await using var owner = await disk.OpenAsync(_work.In(_method, step).Options, threads: 1);
        await using var other = await disk.OpenAsync(_method.Options);
        await owner.SubmitAsync(Request, "a", default);
        await Wait.Until(() => _work.Started == 1);

        Assert.Equal(RunState.Cancelled, (await other.CancelAsync("a", default)).State);

        Assert.Equal((1, 1), (_work.Started, _work.Stopped));
        Assert.Equal(0, disk.Sql("SELECT count(*) FROM journal WHERE manifest = 'res1'"));
        await other.ResumeAsync("a", default);
        Assert.Equal(_method.DirectFingerprint(), (await other.SolutionOf("a")).Fingerprint);
    }

    [Theory]
    [InlineData("play")]
    [InlineData("accept")]
    public async Task Closing_stops_a_round_and_leaves_the_run_interrupted(string step)
    {
        using var disk = new TestStore();
        await using (var runs = await disk.OpenAsync(_work.In(_method, step).Options, threads: 1))
        {
            await runs.SubmitAsync(Request, "a", default);
            await Wait.Until(() => _work.Started == 1);
        }

        await Wait.Until(() => _work.Stopped == 1);
        await using var next = await disk.OpenAsync();
        Assert.Equal(RunState.Interrupted, (await next.StatusAsync("a", default)).State);
    }

    [Theory]
    [InlineData("play")]
    [InlineData("accept")]
    public async Task The_time_limit_abandons_a_round_and_gives_the_best_so_far(string step)
    {
        using var disk = new TestStore();
        await using var runs = await disk.OpenAsync(_work.In(_method, step).Options, threads: 1);

        await runs.SubmitAsync(Limited, "a", default);

        await AssertStoppedAtTimeLimitAsync(runs);
    }

    [PostgresTheory]
    [InlineData("play", 2)]
    [InlineData("accept", 1)]
    public async Task A_cancel_stops_a_round_on_every_node(string step, int busyNodes)
    {
        var nodes = await TwoNodesAsync(step);
        foreach (var (asked, name) in nodes.Zip(["a", "b"]))
        {
            var before = _work.Started;
            await nodes[0].SubmitAsync(Request, name, default);
            await Wait.Until(() => _work.Started == before + busyNodes);

            Assert.Equal(RunState.Cancelled, (await asked.CancelAsync(name, default)).State);

            await Wait.Until(() => _work.Stopped == before + busyNodes);
        }
    }

    [PostgresFact]
    public async Task The_time_limit_abandons_a_round_on_every_node()
    {
        var nodes = await TwoNodesAsync("play");

        await nodes[0].SubmitAsync(Limited, "a", default);

        await AssertStoppedAtTimeLimitAsync(nodes[1]);
        await PlayersAreAsync(nodes[0], 0, 0);
    }

    [Fact]
    public async Task Cancelling_a_sweep_stops_the_cell_under_way()
    {
        using var disk = new TestStore();
        var calls = 0;
        var slow = new OnePlayerGame(x =>
        {
            Interlocked.Increment(ref calls);
            Thread.Sleep(20);
            return x * x;
        });
        var endless = new SolverSettings { Method = MethodKind.Paper, Particles = 2, Steps = 1_000_000 };
        var sweep = new SolveRequest(new(slow.Name, null), endless) { Sweep = new([new("solver.seed", "1,2")]) };
        await using var runs = await disk.OpenAsync(TestOptions.Local with { Code = new LocalCode([slow], []) }, threads: 1);
        await runs.SubmitAsync(sweep, "a", default);
        await Wait.Until(() => Volatile.Read(ref calls) > 0);

        Assert.Equal(RunState.Cancelled, (await runs.CancelAsync("a", default)).State);

        // The workers have one thread, so another sweep can finish only once they have let go of it.
        await runs.SubmitAsync(sweep with { Settings = endless with { Steps = 1, Verify = false } }, "b", default);
        Assert.Equal(RunState.Finished, (await runs.EndOf("b")).State);
    }

    private async Task AssertStoppedAtTimeLimitAsync(IRuns runs)
    {
        var solution = await runs.SolutionOf("a");
        Assert.InRange(solution.Rounds, 0, EndlessWork.Round - 1);
        Assert.Equal(
            solution.Rounds == 0 ? "0" : (_method with { Rounds = solution.Rounds }).DirectFingerprint(), solution.Fingerprint);
        Assert.True((await runs.ResultAsync("a", default)).SolveTime.TotalSeconds >= Limited.Settings.TimeLimitSeconds);
        await Wait.Until(() => _work.Stopped == _work.Started);
    }

    private async Task<ClusterNode[]> TwoNodesAsync(string step)
    {
        var (store, first, options) = (await Postgres.NewDatabaseAsync(), Member(), Running(_work.In(_method, step)));
        var nodes = await Task.WhenAll(ReadyNodeAsync(first, store, options), ReadyNodeAsync(Member(first), store, options));
        foreach (var node in nodes)
            await Wait.Until(async () => (await node.MembersAsync(default)).Count(member => member.State == "up") == 2);
        return nodes;
    }
}
