using Xunit.Abstractions;
using static Cbo.Testing.ProcessCluster;

namespace Cbo.Fault.Tests;

/// <summary>
/// Each test strikes a cluster while it computes a run of each method with no client, and demands the fingerprints of
/// undisturbed runs. The barriers are on the youngest node.
/// </summary>
public sealed class FaultTests(ITestOutputHelper output) : IAsyncLifetime
{
    /// <summary>Nodes that wrote to a run again after another had taken it over.</summary>
    private const string StaleEvents = """
        (SELECT count(*) AS events, max(sequence_number) - min(sequence_number) + 1 AS span
            FROM cbo.journal WHERE sequence_number > 1 GROUP BY persistence_id, writer_uuid) AS writers WHERE events <> span
        """;

    /// <summary>The table also holds the players' answers of a large result, which stay.</summary>
    private const string Checkpoints = "cbo.snapshot WHERE persistence_id NOT LIKE 'blob/%/answers-%'";

    private readonly IReadOnlyList<LongRun> _runs = LongRuns.Both;
    private readonly SplitNetwork _network = new();
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("cbo-faults-");
    private ProcessCluster? _cluster;

    private ProcessCluster Cluster => _cluster ?? throw new InvalidOperationException("No cluster was started.");

    private IReadOnlyList<MemberProcess> Nodes => Cluster.Nodes;

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        output.WriteLine(_cluster?.Log ?? "");
        await (_cluster?.DisposeAsync() ?? ValueTask.CompletedTask);
        await _network.RemoveAsync();
        _folder.Delete(recursive: true);
    }

    [FaultFact]
    public Task A_worker_is_killed() => KillAsync(nodes: 3, victim: 1, witness: 0);

    [FaultFact]
    public Task The_barriers_node_is_killed() => KillAsync(nodes: 2, victim: 1, witness: 0);

    [FaultFact]
    public Task The_oldest_node_is_killed() => KillAsync(nodes: 2, victim: 0, witness: 1);

    [FaultFact]
    public async Task The_seed_is_killed_and_comes_back_to_the_same_cluster()
    {
        await BeginAsync(nodes: 2);

        await Cluster.Seed.KillAsync();
        await RequireRunsAreOpenAsync();
        await RemovedAsync(Cluster.Seed, Nodes[0]);
        Cluster.Seed.Supervise();

        await FinishAsync(Nodes[0], setBack: false);
        await WholeAgainAsync();
    }

    [FaultFact]
    public async Task A_node_is_frozen_until_it_is_removed_and_then_continued()
    {
        await BeginAsync(nodes: 2);

        Nodes[1].Freeze();
        await RemovedAsync(Nodes[1], Nodes[0]);
        await TakenOverAsync();
        Nodes[1].Thaw();

        Assert.Equal(1, await Nodes[1].ExitAsync());
        await FinishAsync(Nodes[0]);
        await RequireOneRecoveryEachAsync();
        Nodes[1].Supervise();
        await WholeAgainAsync();
    }

    [FaultFact(partitions: true)]
    public async Task A_partition_cuts_off_the_barriers_node_but_not_from_the_database_and_heals()
    {
        await _network.CreateAsync();
        await Programs.RunAsync([.. Programs.Built.Cbo, "certs", "--out", _folder.FullName]);
        _cluster = await StartAsync(Programs.Built with
        {
            Home = _network.Home,
            Connect = _network.ConnectAsync,
            Flags = ["--certs", _folder.FullName, "--insecure"],
        });
        await Cluster.AddNodesAsync(1);
        await Cluster.AddNodesAsync(1, _network.Far);
        await SubmitAsync();

        await _network.CutAsync(sparedPort: Cluster.Database.Port);
        await TakenOverAsync();
        Assert.Equal(1, await Nodes[1].ExitAsync());
        await RequireOneRecoveryEachAsync();
        Nodes[1].Supervise();
        await _network.HealAsync();

        await FinishAsync(Nodes[0]);
        await WholeAgainAsync();
    }

    [FaultFact]
    public async Task The_database_is_down_for_30_seconds()
    {
        await BeginAsync(nodes: 2);

        await Cluster.Database.StopAsync();
        await Task.Delay(TimeSpan.FromSeconds(30));
        var outage = await Assert.ThrowsAsync<HttpRequestException>(() => Cluster.GetAsync(Nodes[0], "runs"));
        await Cluster.Database.RestartAsync();

        Assert.Equal(System.Net.HttpStatusCode.ServiceUnavailable, outage.StatusCode);
        await FinishAsync(Nodes[0]);
        await WholeAgainAsync();
    }

    [FaultFact]
    public async Task Every_process_is_killed_and_all_are_restarted()
    {
        await BeginAsync(nodes: 2);
        MemberProcess[] members = [.. Nodes, Cluster.Seed];

        await Task.WhenAll(members.Select(member => member.KillAsync()));
        await Cluster.Database.StopAsync();
        Array.ForEach(members, member => member.Start());
        await Cluster.Database.RestartAsync();

        await FinishAsync(Nodes[0]);
        await WholeAgainAsync();
    }

    [FaultFact]
    public async Task The_barriers_node_leaves_on_SIGTERM()
    {
        await BeginAsync(nodes: 2);

        Nodes[1].Terminate();

        Assert.Equal(0, await Nodes[1].ExitAsync());
        await FinishAsync(Nodes[0]);
        await RequireOneRecoveryEachAsync();
    }

    [FaultFact]
    public async Task A_node_joins_and_takes_half_of_the_players()
    {
        await BeginAsync(nodes: 1);

        await Cluster.AddNodesAsync(1);

        await SpreadEvenlyAsync();
        await FinishAsync(Nodes[1]);
        await RequireOneRecoveryEachAsync();
    }

    private async Task KillAsync(int nodes, int victim, int witness)
    {
        await BeginAsync(nodes);

        await Nodes[victim].KillAsync();

        await FinishAsync(Nodes[witness]);
        await RequireOneRecoveryEachAsync();
    }

    private async Task BeginAsync(int nodes)
    {
        _cluster = await StartAsync(Programs.Built);
        await Cluster.AddNodesAsync(nodes);
        await SubmitAsync();
    }

    /// <summary>Returns once every node has its share, and both runs have a checkpoint.</summary>
    private async Task SubmitAsync()
    {
        foreach (var (earlier, run) in _runs.Index())
        {
            await Cluster.SubmitAsync(Nodes[0], run.Name, run.Query, run.Text);
            await UntilAsync($"{run.Name} has a checkpoint", async () => await RunsWithAsync("chk1", atLeast: 1) > earlier);
        }

        await SpreadEvenlyAsync();
        foreach (var node in Nodes)
            Assert.Equal(node == Nodes[^1], await Cluster.MetricAsync(node, "rounds") > 0);
    }

    private Task SpreadEvenlyAsync() => UntilAsync("the players are spread evenly", async () =>
    {
        await RequireRunsAreOpenAsync();
        var players = await Cluster.PlayersAsync(Nodes[0]);
        var shares = Nodes.Select(node => players.GetValueOrDefault(node.Address)).ToArray();
        return shares.Min() > 0 && shares.Max() - shares.Min() <= _runs.Count;
    });

    private Task RemovedAsync(MemberProcess member, MemberProcess witness) => UntilAsync(
        $"{member.Address} is removed",
        async () => (await Cluster.GetAsync(witness, "members")).AsArray()
            .All(each => (string)each!["address"]! != member.Address));

    private Task TakenOverAsync() =>
        UntilAsync("both runs are in a new epoch", async () => await RunsWithAsync("res1", atLeast: 2) == _runs.Count);

    private Task WholeAgainAsync() =>
        UntilAsync("all members are up", async () => (await Cluster.PlayersAsync(Nodes[0])).Count == Nodes.Count + 1);

    private async Task FinishAsync(MemberProcess witness, bool setBack = true)
    {
        foreach (var run in _runs)
            Assert.Equal(run.Fingerprint, (string)(await Cluster.ResultAsync(witness, run.Name))["fingerprint"]!);

        // The first such event is a run's start. A second shows that the fault struck before its end.
        Assert.Equal(setBack ? _runs.Count : 0, await RunsWithAsync("res1", atLeast: 2));
        Assert.Equal(0, await Cluster.Database.CountAsync(StaleEvents));
        Assert.DoesNotContain(PostgresServer.Password, Cluster.Log, StringComparison.Ordinal);
        await UntilAsync("the players are freed", async () => (await Cluster.PlayersAsync(witness)).Values.Sum() == 0);
        await UntilAsync("the checkpoints are freed", async () => await Cluster.Database.CountAsync(Checkpoints) == 0);
    }

    private async Task RequireRunsAreOpenAsync() => Assert.Equal(0, await RunsWithAsync("fin1", atLeast: 1));

    /// <summary>A stale node that woke a barrier of its own would add an epoch.</summary>
    private async Task RequireOneRecoveryEachAsync() => Assert.Equal(0, await RunsWithAsync("res1", atLeast: 3));

    private Task<int> RunsWithAsync(string manifest, int atLeast) => Cluster.Database.CountAsync(
        $"(SELECT FROM cbo.journal WHERE manifest = '{manifest}' GROUP BY persistence_id HAVING count(*) >= {atLeast}) AS runs");
}
