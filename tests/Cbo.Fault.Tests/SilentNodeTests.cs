using Xunit.Abstractions;

namespace Cbo.Fault.Tests;

public sealed class SilentNodeTests(ITestOutputHelper output) : StruckCluster(output)
{
    private readonly SplitNetwork _network = new();
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("cbo-faults-");

    public override async Task DisposeAsync()
    {
        await base.DisposeAsync();
        await _network.RemoveAsync();
        _folder.Delete(recursive: true);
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
        await StartClusterAsync(Programs.Built with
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
}
