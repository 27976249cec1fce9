using Cbo.Actors.Storage;
using Cbo.Testing;

namespace Cbo.Node.Tests.Operations;

/// <summary>Disks, names and memory as servers have them.</summary>
public sealed class MachineTests : ApiSandbox
{
    [ToolFact("mount", asRoot: true)]
    public async Task On_a_full_disk_results_can_be_read_and_a_change_says_that_the_disk_is_full()
    {
        var disk = Directory.CreateDirectory(PathOf("disk")).FullName;
        string[] store = ["--store", Path.Combine(disk, "runs.db"), "--json"];
        (await Tool.RunAsync(["mount", "-t", "tmpfs", "-o", "size=4m", "tmpfs", disk])).Exits(0);
        try
        {
            var solved = await Cbo(["solve", "rastrigin", .. Brief, "--name", "a", .. store]);
            Assert.Throws<IOException>(() =>
            {
                using var filler = new FileStream(Path.Combine(disk, "filler"), FileMode.Create, FileAccess.Write, default, 0);
                filler.Write(new byte[4 << 20]);
            });

            Assert.Single((await Cbo(["runs", .. store])).Exits(0).Json.AsArray());
            Assert.Equal(solved.Fingerprint, (await Cbo(["result", "a", .. store])).Fingerprint);
            Assert.Contains("is full", (await Cbo(["delete", "a", .. store])).Exits(1).Error);
            Assert.Contains("is full", (await Cbo(["solve", "rastrigin", .. Brief, .. store])).Exits(1).Error);

            File.Delete(Path.Combine(disk, "filler"));
            Assert.Equal(solved.Fingerprint, (await Cbo(["result", "a", .. store])).Fingerprint);
            (await Cbo(["delete", "a", .. store])).Exits(0);
        }
        finally
        {
            await Tool.RunAsync(["umount", "--lazy", disk]);
        }
    }

    [ToolFact("unshare", asRoot: true)]
    public async Task Members_whose_names_have_only_ipv6_addresses_join()
    {
        await using var database = await PostgresServer.StartAsync();
        var hosts = Save("hosts", "::1 one.test two.test\n127.0.0.1 localhost\n");
        string[] launcher = ["unshare", "--mount", "sh", "-c", "mount --bind \"$0\" /etc/hosts && exec \"$@\"", hosts];
        string[] flags = ["--http", "127.0.0.1:0", "--threads", "1", "--insecure", "--store", database.Address];
        var (one, two) = ($"one.test:{PostgresServer.FreePort()}", $"two.test:{PostgresServer.FreePort()}");
        var none = new Dictionary<string, string>();

        await using var first = new CboProcess(Folder, ["node", "--listen", one, .. flags], none, launcher);
        await using var second = new CboProcess(Folder, ["node", "--listen", two, "--join", one, .. flags], none, launcher);
        await using var deaf = new CboProcess(
            Folder, ["node", "--listen", "0.0.0.0:0", "--advertise", two, .. flags], none, launcher);

        await second.SaysAsync($"The node {two} is up.");
        (await deaf.ExitAsync()).IsRefused("two.test has only IPv6 addresses");
    }

    [Fact]
    public async Task In_a_container_a_node_offers_the_share_of_its_memory_that_the_manual_gives()
    {
        // The runtime treats this setting as it does a container's limit.
        const long Limit = 4L << 30;
        var node = Start(
            ["node", "--listen", "127.0.0.1:0", "--http", "127.0.0.1:0"], ("DOTNET_GCTotalPhysicalMemory", $"{Limit:x}"));
        var members = $"{await node.UrlAsync()}/v1/members";
        await node.WhileAliveAsync(async () => (await Curl("GET", members)).Json.AsArray().Count > 0, "it joined");

        Assert.Equal(0.6, (double)(await Curl("GET", members)).Json[0]!["memory_bytes"]! / Limit, tolerance: 0.001);
        Assert.Contains("three fifths of its container's", Checkout.Read("docs/operations.md"));
    }

    [Fact]
    public void A_store_on_a_network_share_is_warned_of_and_a_local_one_is_not()
    {
        Assert.Contains("network file system", new SqliteStore(@"\\server\share\runs.db").Warning);
        Assert.Null(SqlStore.At(PathOf("not/yet/made.db")).Warning);
    }
}
