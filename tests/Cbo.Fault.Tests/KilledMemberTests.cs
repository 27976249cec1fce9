using Xunit.Abstractions;

namespace Cbo.Fault.Tests;

public sealed class KilledMemberTests(ITestOutputHelper output) : StruckCluster(output)
{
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

    private async Task KillAsync(int nodes, int victim, int witness)
    {
        await BeginAsync(nodes);

        await Nodes[victim].KillAsync();

        await FinishAsync(Nodes[witness]);
        await RequireOneRecoveryEachAsync();
    }
}
