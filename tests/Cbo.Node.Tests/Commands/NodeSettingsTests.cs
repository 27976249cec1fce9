using System.CommandLine;
using System.Net;
using Cbo.Actors.Settings;
using Cbo.Node.Commands;

namespace Cbo.Node.Tests.Commands;

/// <summary>Only reads settings, so that no test opens a port beyond loopback even if a rule is broken.</summary>
public sealed class NodeSettingsTests : Sandbox
{
    [Fact]
    public void With_nothing_given_a_node_stays_on_loopback()
    {
        var settings = Read();

        Assert.Equal(
            ["127.0.0.1:7100", "127.0.0.1:7180"], new[] { settings.Member.Listen.Written(), settings.Http.Address.Written() });
        Assert.Empty(settings.Member.Join);
    }

    [Fact]
    public void A_flag_wins_over_a_variable_and_a_variable_over_the_file()
    {
        Variables["CBO_CONFIG"] = Save("node.toml", "threads = 3\nmax-body = 5\nstore = 'file.db'\njoin = ['a:1', '[::1]:2']");
        (Variables["CBO_THREADS"], Variables["CBO_MAX_BODY"]) = ("4", "6");

        var settings = Read("--threads", "7");

        Assert.Equal((7, 6, "file.db"), (settings.Threads, settings.Http.MaxBodyMegabytes, settings.Store));
        Assert.Equal([new DnsEndPoint("a", 1), new("::1", 2)], settings.Member.Join);
        Variables["CBO_JOIN"] = "b:1, c:2";
        Assert.Equal(["b", "c"], Read().Member.Join.Select(member => member.Host));
        Assert.Equal(["d", "e"], Read("--join", "d:1", "--join", "e:2").Member.Join.Select(member => member.Host));
    }

    [Fact]
    public async Task A_wider_binding_is_allowed_with_its_protection_or_with_insecure()
    {
        (await Cbo("certs", "--out", Folder)).Exits(0);
        string[] wide = ["--listen", "0.0.0.0:7100", "--advertise", "node1:17100", "--http", "[::]:7180"];

        var guarded = Read([.. wide, "--certs", Folder, "--token", "hush-hush-hush-hush", "--https"]);

        Assert.Equal(new DnsEndPoint("node1", 17100), guarded.Member.Advertise);
        Assert.Same(guarded.Member.Tls!.Certificate, guarded.Http.Certificate);
        Assert.Null(Read([.. wide, "--insecure"]).Member.Tls);
        Assert.Contains("needs a token", Refusal([.. wide, "--certs", Folder]));
        Assert.Contains("mutual TLS", Refusal([.. wide, "--token", "hush"]));
        Variables["CBO_INSECURE"] = "false";
        Assert.Contains("mutual TLS", Refusal(wide));
    }

    [Theory]
    [InlineData("--listen node1:7100", "mutual TLS")]
    [InlineData("--http localhost.example.org:7180", "needs a token")]
    [InlineData("--listen 0.0.0.0:7100 --insecure", "Add --advertise")]
    [InlineData("--advertise 0.0.0.0:7100", "--advertise must be the address of one machine")]
    [InlineData("--join node1", "--join must be HOST:PORT")]
    [InlineData("--join http://node1:7100", "--join must be HOST:PORT")]
    [InlineData("--listen ::1:7100", "--listen must be HOST:PORT")]
    [InlineData("--http 127.0.0.1:70000", "--http must be HOST:PORT")]
    [InlineData("--threads 0", "--threads must be a whole number")]
    [InlineData("--https", "--https needs --certs")]
    [InlineData("--log loud", "--log must be debug")]
    [InlineData("--config none.toml", "There is no file")]
    public void A_bad_flag_is_refused(string flags, string cause) => Assert.Contains(cause, Refusal(flags.Split(' ')));

    [Theory]
    [InlineData("\nthraeds = 2", "node.toml:2:1: Unknown key 'thraeds' in the settings. Did you mean 'threads'?")]
    [InlineData("\nthreads = 'many'", "node.toml:2:1: threads must be a whole number")]
    [InlineData("listen = ['a:1']", "listen takes a single value")]
    [InlineData("token = hush", "node.toml:1:")]
    [InlineData("token = 'hush now'", "token may hold only")]
    [InlineData("token = 'hush'", "token must have at least 16 characters")]
    [InlineData("token = ''", "token is empty")]
    public void A_mistake_in_the_file_is_placed_without_showing_a_secret(string text, string cause)
    {
        var message = Refusal("--config", Save("node.toml", text));

        Assert.Contains(cause, message);
        Assert.DoesNotContain("hush", message);
    }

    private string Refusal(params string[] arguments) => Assert.Throws<BadInputException>(() => Read(arguments)).Message;

    private NodeSettings Read(params string[] arguments)
    {
        var (flags, command) = (new SettingFlags(NodeSettings.All), new Command("node"));
        flags.AddTo(command);
        return NodeSettings.Read(flags.Read(command.Parse(arguments), Variables.GetValueOrDefault), _ => { });
    }
}
