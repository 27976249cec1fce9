using Xunit.Abstractions;

namespace Cbo.Fault.Tests;

public sealed class RestartTests(ITestOutputHelper output) : StruckCluster(output)
{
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
}
