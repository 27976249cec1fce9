using System.Net;
using System.Net.Sockets;
using System.Runtime.Serialization;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Akka.Configuration;
using Cbo.Actors.Clustering;
using Cbo.Actors.Runs;
using Cbo.Solving;
using Cbo.Testing;
using Google.Protobuf.WellKnownTypes;
using Xunit.Abstractions;

namespace Cbo.Actors.Tests.Clustering;

public sealed class MembershipTests(SharedPostgres postgres, ITestOutputHelper output) : TestCluster(postgres, output)
{
    [Fact]
    public async Task Only_certificates_of_the_clusters_authority_get_in()
    {
        using X509Certificate2 ours = Authority(), theirs = Authority();
        var founder = Member() with { Tls = Issue(ours) };
        var seed = await StartSeedAsync(founder);
        await Wait.Until(() => seed.IsReady);
        MemberOptions[] outsiders =
        [
            Member(founder) with { Tls = Issue(theirs) with { Authority = ours } },
            Member(founder) with { Tls = Issue(ours) with { Authority = theirs } },
            Member(founder),
        ];

        var refused = await Task.WhenAll(outsiders.Select(StartSeedAsync));
        var insider = Member(founder) with { Tls = Issue(ours) };
        var friend = await StartSeedAsync(insider);

        await Wait.Until(() => friend.IsReady && outsiders.All(outsider => Says(outsider, "Still waiting to join")));
        Assert.DoesNotContain(refused, outsider => outsider.IsReady);
        await Wait.Until(() => WasLetIn(insider));
        Assert.DoesNotContain(outsiders, WasLetIn);

        bool WasLetIn(MemberOptions member) => Says(founder, $":{member.Listen.Port} is joining");
    }

    [Fact]
    public async Task A_member_outlives_a_contact_that_comes_back_with_a_wrong_certificate()
    {
        using X509Certificate2 ours = Authority(), theirs = Authority();
        var founder = Member() with { Tls = Issue(ours) };
        var joiner = Member(founder) with { Tls = Issue(ours) };
        var (first, member) = (await StartSeedAsync(founder), await StartSeedAsync(joiner));
        await Wait.Until(() => member.IsReady);
        await first.DisposeAsync();

        await StartSeedAsync(founder with { Tls = Issue(theirs) });
        await Wait.Until(() => Says(joiner, "TLS handshake failed"));
        var newcomer = await StartSeedAsync(Member(joiner) with { Tls = Issue(ours) });

        await Wait.Until(() => newcomer.IsReady);
        Assert.True(member.IsReady);
    }

    [Fact]
    public async Task A_founder_that_restarts_rejoins_its_cluster_at_its_advertised_address()
    {
        var founder = Member();
        founder = founder with { Advertise = new DnsEndPoint("localhost", founder.Listen.Port) };
        var (first, other) = (await StartSeedAsync(founder), await StartSeedAsync(Member(founder)));
        await Wait.Until(() => other.IsReady);
        await first.DisposeAsync();

        // On a machine too busy to find the cluster in time, it founds its own, notices, and asks to be restarted.
        while (await StartSeedAsync(founder) is var again)
        {
            await Wait.Until(() => again.Stopped.IsCompleted || (again.IsReady && Says(founder, "so it rejoins")));
            if (!again.Stopped.IsCompleted)
                break;
            Assert.Contains("second cluster", await again.Stopped, StringComparison.Ordinal);
            await again.DisposeAsync();
        }

        Assert.True(other.IsReady);
    }

    [Fact]
    public async Task A_port_in_use_is_named()
    {
        var member = Member();
        await StartSeedAsync(member);

        var failure = await Assert.ThrowsAsync<RunFailedException>(() => StartSeedAsync(member));

        Assert.StartsWith($"Can't listen on 127.0.0.1:{member.Listen.Port}", failure.Message, StringComparison.Ordinal);
        Assert.Contains(new SocketException((int)SocketError.AddressAlreadyInUse).Message, failure.Message);
    }

    [Fact]
    public async Task Joining_with_a_private_store_is_refused()
    {
        using var disk = new TestStore();

        var refusal = await Assert.ThrowsAsync<BadInputException>(() => StartNodeAsync(Member(Member()), disk.Store.Path));

        Assert.Contains("is private to this one", refusal.Message, StringComparison.Ordinal);
        Assert.Empty(Directory.GetFileSystemEntries(disk.Folder));
    }

    [PostgresFact]
    public async Task A_node_with_another_store_and_a_second_cluster_on_the_same_store_are_both_refused()
    {
        var (store, founder, method) = (await Postgres.NewDatabaseAsync(), Member(), new HashingMethod());
        var node = await ReadyNodeAsync(founder, store, Running(method));

        var stranger = await StartNodeAsync(Member(founder), await Postgres.NewDatabaseAsync());
        var rival = await StartNodeAsync(Member(), store);
        await node.SubmitAsync(HashingMethod.Request, "a", default);

        await Assert.ThrowsAsync<UnavailableException>(() => rival.ResumeAsync("a", default));
        var reasons = await Task.WhenAll(stranger.Stopped, rival.Stopped).WaitAsync(Wait.Timeout);
        Assert.Contains("need the same PostgreSQL database", reasons[0], StringComparison.Ordinal);
        Assert.StartsWith("Another cluster is using the store", reasons[1], StringComparison.Ordinal);
        Assert.DoesNotContain(PostgresServer.Password, string.Concat(reasons), StringComparison.Ordinal);
        Assert.Equal(method.DirectFingerprint(), (await node.SolutionOf("a")).Fingerprint);
    }

    [Fact]
    public async Task Nothing_but_the_protocol_is_written_or_read()
    {
        await using var member = new Membership(Member(), [Roles.Seed], Config.Empty);
        var serialization = member.System.Serialization;

        Assert.Throws<SerializationException>(() => serialization.Serialize(new Version(1, 2)));
        Assert.Throws<SerializationException>(() => serialization.Serialize(new Empty()));
        Assert.Throws<SerializationException>(() => serialization.Deserialize("{}"u8.ToArray(), 1, ""));
        Assert.Throws<SerializationException>(() => serialization.Deserialize([], 2, typeof(Empty).AssemblyQualifiedName));
    }

    private static bool Says(MemberOptions member, string words) => Assert.IsType<OutputLog>(member.Logs).Says(words);

    private static X509Certificate2 Authority()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=authority", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        return request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
    }

    private static MemberTls Issue(X509Certificate2 authority)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using var issued = new CertificateRequest("CN=member", key, HashAlgorithmName.SHA256)
            .Create(authority, authority.NotBefore, authority.NotAfter, Guid.NewGuid().ToByteArray());
        return new MemberTls(issued.CopyWithPrivateKey(key), authority);
    }
}
