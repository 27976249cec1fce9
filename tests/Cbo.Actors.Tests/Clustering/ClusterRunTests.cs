using Cbo.Actors.Runs;
using Cbo.Model;
using Cbo.Rounds;
using Cbo.Solving;
using Cbo.Testing;
using Xunit.Abstractions;

namespace Cbo.Actors.Tests.Clustering;

public sealed class ClusterRunTests(SharedPostgres postgres, ITestOutputHelper output) : TestCluster(postgres, output)
{
    private static readonly SolveRequest Request = HashingMethod.Request;

    [PostgresFact]
    public async Task Two_nodes_give_the_direct_engines_solution_to_games_far_over_the_frame_limit()
    {
        var (store, first) = (await Postgres.NewDatabaseAsync(), Member());
        var nodes = await Task.WhenAll(ReadyNodeAsync(first, store), ReadyNodeAsync(Member(first), store));
        var market = $"""
            # {new string('x', 300_000)}
            [[players]]
            name = "firm"
            for = "i in 1..2000"
            variables.q = {"{ min = 0, max = 10 }"}
            maximize = "q[i] * (10 - sum(q[j] for j in 1..2000) / 2000) - q[i]^2"
            """;
        var paper = new SolverSettings { Method = MethodKind.Paper, Particles = 16, Steps = 5 };
        SolveRequest[] requests =
        [
            new(new GameSource("market.toml", market), paper),
            new(new GameSource("oligopoly", null), paper with { Particles = 50_000 }),
            new(new GameSource("rastrigin", null), new SolverSettings()),
        ];

        foreach (var request in requests)
        {
            var run = await nodes[0].SubmitAsync(request, null, default);
            var direct = DirectEngine.Run(TestOptions.Local.Build(request).Method, new DirectOptions(1), default).Solution;
            Assert.Equal(direct.Fingerprint, (await nodes[1].SolutionOf(run.Id)).Fingerprint);
        }

        await PlayersAreAsync(nodes[1], 0, 0);
        const string Checkpoints = "SELECT count(*) FROM cbo.snapshot WHERE persistence_id LIKE 'run/%'";
        await Wait.Until(async () => await Postgres.SqlAsync(store, Checkpoints) == "0");
    }

    [PostgresFact]
    public async Task A_run_moves_once_to_a_node_that_joins_and_once_from_one_that_leaves_after_a_checkpoint_each()
    {
        var (store, first, slow) = (await Postgres.NewDatabaseAsync(), Member(), true);
        var method = new HashingMethod(PartCount: 2, Rounds: 3000)
        {
            OnPlay = (_, _) => Thread.Sleep(Volatile.Read(ref slow) ? 20 : 0),
        };
        var options = Running(method) with { Checkpoints = TestOptions.CheckpointsOnDemand };
        var elder = await ReadyNodeAsync(first, store, options);
        await elder.SubmitAsync(Request, "a", default);
        await elder.EndOf("a", status => status.Progress.Done > 0);

        // Progress may still be the first epoch's. Only a play shows that the second has begun, and has something to save.
        var played = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var watched = method with { OnPlay = method.OnPlay + ((_, _) => played.TrySetResult()) };
        var younger = await ReadyNodeAsync(Member(first), store, options with { Build = watched.Options.Build });
        await played.Task.WaitAsync(Wait.Timeout);
        await PlayersAreAsync(younger, 1, 1);
        await elder.DisposeAsync();
        await PlayersAreAsync(younger, 2);
        Volatile.Write(ref slow, false);

        Assert.Equal(method.DirectFingerprint(), (await younger.SolutionOf("a")).Fingerprint);
        var events = await Postgres.SqlAsync(store, "SELECT string_agg(manifest, ' ' ORDER BY ordering) FROM cbo.journal");
        Assert.Equal("sub1 res1 chk1 res1 chk1 res1 fin1", events);
        Assert.Equal(["a", "a"], (await younger.RecoveriesAsync(default)).Select(recovery => recovery.Run));
        Assert.False(elder.Stopped.IsCompleted);
    }

    [PostgresFact]
    public async Task Runs_that_do_not_fit_together_wait_and_one_that_can_never_fit_is_refused()
    {
        var (gate, method) = (new RoundGate(5), new HashingMethod(PartCount: 2, Rounds: 10) { StateWords = 125_000 });
        var options = Running(method, gate.Link) with
        {
            MemoryBytes = 3_000_000,
            Build = request => ("Hashing", request.Settings.Seed == 0 ? method : method with { PartCount = 4 }),
        };
        var node = await ReadyNodeAsync(Member(), await Postgres.NewDatabaseAsync(), options);
        foreach (var name in new[] { "a", "b", "c" })
            await node.SubmitAsync(Request, name, default);
        await Wait.Until(() => gate.Reached);

        var refusal = await Assert.ThrowsAsync<BadInputException>(
            () => node.SubmitAsync(Request with { Settings = new SolverSettings { Seed = 1 } }, "d", default));
        Assert.StartsWith("The swarms need 4 MB of memory, and the cluster has 3 MB", refusal.Message, StringComparison.Ordinal);
        var states = (await node.ListAsync(default)).Select(run => run.State);
        Assert.Equal([RunState.Running, RunState.Queued, RunState.Queued], states);
        await Assert.ThrowsAsync<BadInputException>(() => node.DeleteAsync("b", default));
        Assert.Equal(RunState.Cancelled, (await node.CancelAsync("b", default)).State);
        Assert.Equal(RunState.Cancelled, (await node.CancelAsync("a", default)).State);
        await node.DeleteAsync("b", default);
        await node.ResumeAsync("a", default);
        gate.Open();

        Assert.Equal(method.DirectFingerprint(), (await node.SolutionOf("a")).Fingerprint);
        Assert.Equal(method.DirectFingerprint(), (await node.SolutionOf("c")).Fingerprint);
        Assert.Equal(["a", "c"], (await node.ListAsync(default)).Select(run => run.Id));
    }

    [PostgresFact]
    public async Task A_run_that_no_longer_fits_waits_for_another_node()
    {
        var (store, first, slow) = (await Postgres.NewDatabaseAsync(), Member(), true);
        var method = new HashingMethod(PartCount: 2, Rounds: 2000)
        {
            OnPlay = (_, _) => Thread.Sleep(Volatile.Read(ref slow) ? 30 : 0),
        };
        var options = Running(method) with { MemoryBytes = method.StateBytes(0) };
        var nodes = await Task.WhenAll(ReadyNodeAsync(first, store, options), ReadyNodeAsync(Member(first), store, options));
        await nodes[1].SubmitAsync(Request, "a", default);
        await nodes[0].EndOf("a", status => status.Progress.Done > 0);

        await nodes[1].DisposeAsync();
        Assert.Equal(RunState.Queued, (await nodes[0].EndOf("a", status => status.State == RunState.Queued)).State);
        await PlayersAreAsync(nodes[0], 0);
        Volatile.Write(ref slow, false);
        await ReadyNodeAsync(Member(first), store, options);

        Assert.Equal(method.DirectFingerprint(), (await nodes[0].SolutionOf("a")).Fingerprint);
    }

    [Fact]
    public async Task A_run_that_keeps_crashing_fails_alone()
    {
        var sound = new HashingMethod();
        var broken = sound with { OnPlay = (_, round) => ArgumentOutOfRangeException.ThrowIfEqual(round, 1) };
        NodeOptions = NodeOptions with { Build = request => ("Hashing", request.Settings.Seed == 0 ? sound : broken) };
        await AddNodesAsync(1);
        var doomed = await SubmitAsync(Request with { Settings = new SolverSettings { Seed = 1 } });
        var bystander = await SubmitAsync(Request);
        await bystander.StepToAsync(10);

        var failure = await Assert.ThrowsAsync<RunFailedException>(doomed.FinishAsync);

        Assert.Matches("3 times in a row .ArgumentOutOfRange", failure.Message);
        Assert.Equal(sound.DirectFingerprint(), (await bystander.FinishAsync()).Fingerprint);
        Assert.Equal(0, bystander.Recoveries);
    }

    [Fact]
    public async Task A_lone_node_on_SQLite_saves_its_run_when_it_stops_and_goes_on_when_it_starts()
    {
        using var disk = new TestStore();
        var method = new HashingMethod(Rounds: 5000);
        var sleeping = method with { OnPlay = (_, _) => Thread.Sleep(10) };
        var slow = Running(sleeping) with { Checkpoints = TestOptions.CheckpointsOnDemand };
        var first = await ReadyNodeAsync(Member(), disk.Store.Path, slow);
        await first.SubmitAsync(Request, "a", default);
        var seen = (await first.EndOf("a", status => status.Progress.Done > 0)).Progress.Done;
        await first.DisposeAsync();
        Assert.InRange(disk.Store.Get("a").Progress.Done, seen, method.Rounds);

        await using var second = await ReadyNodeAsync(Member(), disk.Store.Path, Running(method));

        Assert.Equal(method.DirectFingerprint(), (await second.SolutionOf("a")).Fingerprint);
    }
}
