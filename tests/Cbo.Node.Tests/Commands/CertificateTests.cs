using System.Runtime.Versioning;
using Cbo.Actors.Settings;

namespace Cbo.Node.Tests.Commands;

public sealed class CertificateTests : Sandbox
{
    [Fact]
    public async Task A_renewed_certificate_has_the_same_authority_and_the_names_asked_for()
    {
        (await Cbo("certs", "--out", PathOf("old"))).Exits(0);

        (await Cbo("certs", "--out", PathOf("new"), "--authority", PathOf("old"), "--host", "*.cbo.test", "--host", "10.0.0.7"))
            .Exits(0);

        var (old, renewed) = (CertificateFolder.ReadMember(PathOf("old")), CertificateFolder.ReadMember(PathOf("new")));
        Assert.Equal(old.Authority.Thumbprint, renewed.Authority.Thumbprint);
        Assert.All(["a.cbo.test", "10.0.0.7", "localhost", "::1"], host =>
            Assert.True(renewed.Certificate.MatchesHostname(host)));
        Assert.False(old.Certificate.MatchesHostname("10.0.0.7"));
        Assert.False(File.Exists(PathOf("new/ca.key")));
    }

    [LinuxFact]
    [SupportedOSPlatform("linux")]
    public async Task Keys_are_private_and_never_replaced()
    {
        (await Cbo("certs", "--out", Folder)).Exits(0);
        var key = File.ReadAllText(PathOf("ca.key"));

        (await Cbo("certs", "--out", Folder)).IsRefused("exists");

        Assert.Equal(key, File.ReadAllText(PathOf("ca.key")));
        Assert.All(["ca.key", "tls.key"], name =>
            Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(PathOf(name))));
    }

    [Theory]
    [InlineData("ca.crt", "was not issued by the ca.crt beside it")]
    [InlineData("tls.key", "is not its key")]
    public async Task A_node_refuses_files_of_two_clusters_before_it_starts(string stray, string cause)
    {
        (await Cbo("certs", "--out", PathOf("ours"))).Exits(0);
        (await Cbo("certs", "--out", PathOf("theirs"))).Exits(0);
        File.Copy(PathOf($"theirs/{stray}"), PathOf($"ours/{stray}"), overwrite: true);

        (await Cbo("node", "--certs", PathOf("ours"))).IsRefused(cause);
    }

    [Fact]
    public async Task A_host_with_a_port_is_refused_and_nothing_is_saved()
    {
        (await Cbo("certs", "--out", Folder, "--host", "node1:7180")).IsRefused("with no port");

        Assert.Empty(Entries);
    }
}
