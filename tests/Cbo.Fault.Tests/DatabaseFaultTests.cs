using System.Net;
using Xunit.Abstractions;

namespace Cbo.Fault.Tests;

public sealed class DatabaseFaultTests(ITestOutputHelper output) : StruckCluster(output)
{
    /// <summary>For each node. Far more than it has threads or connections for them.</summary>
    private const int Clients = 100;

    /// <summary>Three times as long as it takes to remove a silent member.</summary>
    private const int OutageSeconds = 30;

    [FaultFact]
    public async Task The_database_is_down_for_30_seconds()
    {
        await BeginAsync(nodes: 2);

        await Cluster.Database.StopAsync();
        await Task.Delay(TimeSpan.FromSeconds(OutageSeconds));
        var outage = await Assert.ThrowsAsync<HttpRequestException>(() => Cluster.GetAsync(Nodes[0], "runs"));
        await Cluster.Database.RestartAsync();

        Assert.Equal(HttpStatusCode.ServiceUnavailable, outage.StatusCode);
        await FinishAsync(Nodes[0]);
        await WholeAgainAsync();
    }

    [FaultFact]
    public Task The_journal_is_locked_for_30_seconds_under_load() => UnderLoadAsync(() => Cluster.Database.SqlAsync(
        Cluster.Database.Address, $"BEGIN; LOCK TABLE cbo.journal; SELECT pg_sleep({OutageSeconds}); COMMIT"));

    [FaultFact]
    public Task The_database_is_frozen_for_30_seconds_under_load() => UnderLoadAsync(async () =>
    {
        await Cluster.Database.FreezeAsync();
        await Task.Delay(TimeSpan.FromSeconds(OutageSeconds));
        await Cluster.Database.ThawAsync();
    });

    private async Task UnderLoadAsync(Func<Task> stall)
    {
        await BeginAsync(nodes: 2);
        string[] paths = ["v1/runs/paper", "v1/runs", "v1/recoveries"], probes = ["health", "metrics", "v1/members"];

        var outage = stall();
        var clients = Task.WhenAll(Nodes.SelectMany(node =>
            Enumerable.Range(0, Clients).Select(client => AskUntilAsync(outage, node, paths[client % paths.Length]))));
        var probed = await Task.WhenAll(Nodes.SelectMany(node => probes.Select(path => AskUntilAsync(outage, node, path))));
        var answers = (await clients).SelectMany(codes => codes).ToHashSet();
        await outage;

        // A probe that waited for the store would be answered only before the outage and after it.
        Assert.All(probed, codes => Assert.True(codes.Count > 5 && codes.All(code => code == HttpStatusCode.OK)));
        Assert.Contains(HttpStatusCode.ServiceUnavailable, answers);
        Assert.Subset(new HashSet<HttpStatusCode> { HttpStatusCode.OK, HttpStatusCode.ServiceUnavailable }, answers);
        await FinishAsync(Nodes[0], setBack: null);
        await WholeAgainAsync();
        Assert.DoesNotContain("unreachable", Cluster.Log, StringComparison.Ordinal);
    }

    private async Task<List<HttpStatusCode>> AskUntilAsync(Task outage, MemberProcess node, string path)
    {
        var codes = new List<HttpStatusCode>();
        for (; !outage.IsCompleted; await Task.Delay(TimeSpan.FromSeconds(1)))
            codes.Add(await Cluster.StatusCodeAsync(node, path));
        return codes;
    }
}
