using System.Net;
using Cbo.Actors.Clustering;
using Cbo.Actors.Runtime;
using Cbo.Testing;
using Xunit.Abstractions;

namespace Cbo.Actors.Tests.Clustering;

/// <summary>For tests that choose each member's options and store, which the kit's own cluster does not allow.</summary>
public abstract class TestCluster(SharedPostgres postgres, ITestOutputHelper output)
    : ClusterTestKit(output), IClassFixture<SharedPostgres>
{
    protected SharedPostgres Postgres => postgres;

    /// <summary>A member's options, with a port of its own.</summary>
    private protected MemberOptions Member(params MemberOptions[] contacts)
    {
        var port = PostgresServer.FreePort();
        return new(new DnsEndPoint("127.0.0.1", port), [.. contacts.Select(contact => contact.Advertise ?? contact.Listen)])
        {
            Logs = new OutputLog(Output, port),
        };
    }

    private protected async Task<SeedMember> StartSeedAsync(MemberOptions member) =>
        Keep(await SeedMember.StartAsync(member, default));

    private protected async Task<ClusterNode> StartNodeAsync(MemberOptions member, string store, NodeOptions? options = null) =>
        Keep(await ClusterNode.StartAsync(member, store, threads: 1, options ?? new(), default));

    private protected async Task<ClusterNode> ReadyNodeAsync(MemberOptions member, string store, NodeOptions? options = null) =>
        await ReadyAsync(await StartNodeAsync(member, store, options));

    private protected static Task PlayersAreAsync(ClusterNode node, params int[] counts) =>
        Wait.Until(async () => (await node.MembersAsync(default)).Select(member => member.Players).SequenceEqual(counts));

    private protected static NodeOptions Running(HashingMethod method, Link? link = null) =>
        TestOptions.OnNetwork with { Build = method.Options.Build, Link = link ?? method.Options.Link };
}
