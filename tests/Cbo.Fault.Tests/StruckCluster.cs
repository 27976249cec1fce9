using Xunit.Abstractions;
using static Cbo.Testing.ProcessCluster;

namespace Cbo.Fault.Tests;

/// <summary>
/// Each test strikes a cluster while it computes a run of each method with no client, and demands the fingerprints of
/// undisturbed runs. The barriers are on the youngest node.
/// </summary>
public abstract class StruckCluster(ITestOutputHelper output) : IAsyncLifetime
{
    /// <summary>Nodes that wrote to a run again after another had taken it over.</summary>
    private const string StaleEvents = """
        (SELECT count(*) AS events, max(sequence_number) - min(sequence_number) + 1 AS span
            FROM cbo.journal WHERE sequence_number > 1 GROUP BY persistence_id, writer_uuid) AS writers WHERE events <> span
        """;

    /// <summary>The table also holds the players' answers of a large result, which stay.</summary>
    private const string Checkpoints = "cbo.snapshot WHERE persistence_id NOT LIKE 'blob/%/answers-%'";

    private readonly IReadOnlyList<LongRun> _runs = LongRuns.Both;
    private ProcessCluster? _cluster;

    private protected ProcessCluster Cluster => _cluster ?? throw new InvalidOperationException("No cluster was started.");

    private protected IReadOnlyList<MemberProcess> Nodes => Cluster.Nodes;

    public Task InitializeAsync() => Task.CompletedTask;

    public virtual async Task DisposeAsync()
    {
        output.WriteLine(_cluster?.Log ?? "");
        await (_cluster?.DisposeAsync() ?? ValueTask.CompletedTask);
    }

    private protected async Task StartClusterAsync(ClusterSetup setup) => _cluster = await StartAsync(setup);

    private protected async Task BeginAsync(int nodes)
    {
        await StartClusterAsync(Programs.Built);
        await Cluster.AddNodesAsync(nodes);
        await SubmitAsync();
    }

    /// <summary>Returns once every node has its share, and both runs have a checkpoint.</summary>
    private protected async Task SubmitAsync()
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

    private protected Task SpreadEvenlyAsync() => UntilAsync("the parts are spread evenly", async () =>
    {
        await RequireRunsAreOpenAsync();
        var parts = await Cluster.PartsAsync(Nodes[0]);
        var shares = Nodes.Select(node => parts.GetValueOrDefault(node.Address)).ToArray();
        return shares.Min() > 0 && shares.Max() - shares.Min() <= _runs.Count;
    });

    private protected Task RemovedAsync(MemberProcess member, MemberProcess witness) => UntilAsync(
        $"{member.Address} is removed",
        async () => (await Cluster.GetAsync(witness, "members")).AsArray()
            .All(each => (string)each!["address"]! != member.Address));

    private protected Task TakenOverAsync() =>
        UntilAsync("both runs are in a new epoch", async () => await RunsWithAsync("res1", atLeast: 2) == _runs.Count);

    private protected Task WholeAgainAsync() =>
        UntilAsync("all members are up", async () => (await Cluster.PlayersAsync(Nodes[0])).Count == Nodes.Count + 1);

    /// <param name="setBack">Null where the fault may or may not cost a run its epoch.</param>
    private protected async Task FinishAsync(MemberProcess witness, bool? setBack = true)
    {
        foreach (var run in _runs)
            Assert.Equal(run.Fingerprint, (string)(await Cluster.ResultAsync(witness, run.Name))["fingerprint"]!);

        // The first such event is a run's start. A second shows that the fault struck before its end.
        if (setBack is not null)
            Assert.Equal(setBack.Value ? _runs.Count : 0, await RunsWithAsync("res1", atLeast: 2));
        Assert.Equal(0, await Cluster.Database.CountAsync(StaleEvents));
        Assert.DoesNotContain(PostgresServer.Password, Cluster.Log, StringComparison.Ordinal);
        await UntilAsync("the parts are freed", async () => (await Cluster.PartsAsync(witness)).Values.Sum() == 0);
        await UntilAsync("the checkpoints are freed", async () => await Cluster.Database.CountAsync(Checkpoints) == 0);
    }

    private protected async Task RequireRunsAreOpenAsync() =>
        Assert.Equal(0, await RunsWithAsync("fin1", atLeast: 1));

    /// <summary>A stale node that woke a barrier of its own would add an epoch.</summary>
    private protected async Task RequireOneRecoveryEachAsync() =>
        Assert.Equal(0, await RunsWithAsync("res1", atLeast: 3));

    private Task<int> RunsWithAsync(string manifest, int atLeast) => Cluster.Database.CountAsync(
        $"(SELECT FROM cbo.journal WHERE manifest = '{manifest}' GROUP BY persistence_id HAVING count(*) >= {atLeast}) AS runs");
}
