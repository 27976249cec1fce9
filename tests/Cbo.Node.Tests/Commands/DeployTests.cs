using System.Text.RegularExpressions;
using Cbo.Actors.Settings;
using Cbo.Node.Commands;

namespace Cbo.Node.Tests.Commands;

public sealed class DeployTests : Sandbox
{
    [Theory]
    [InlineData("compose.yaml")]
    [InlineData("kubernetes.yaml")]
    [InlineData("systemd/cbo-node.service")]
    [InlineData("systemd/cbo-seed.service")]
    public async Task Every_flag_and_variable_that_a_file_uses_exists(string file)
    {
        var text = Checkout.Read($"deploy/{file}");
        var known = new Dictionary<string, IEnumerable<string>>
        {
            ["node"] = NodeSettings.All.Select(setting => setting.Flag),
            ["seed"] = MemberSettings.All.Select(setting => setting.Flag),
            ["certs"] = Found(@"--[a-z-]+", (await Cbo("certs", "--help")).Out),
        };

        var commands = Regex.Matches(text, @"\bcbo(?:,? |-(?=seed,? --))(node|seed|certs),? (--.*)");

        Assert.NotEmpty(commands);
        foreach (var (verb, flags) in commands.Select(command => (command.Groups[1].Value, command.Groups[2].Value)))
            Assert.All(Found(@"--[a-z-]+", flags), flag => Assert.Contains(flag, known[verb]));
        Assert.All(Found(@"CBO_\w+", text), name => Assert.Contains(name, NodeSettings.All.Select(setting => setting.Variable)));
    }

    [Fact]
    public async Task The_sample_settings_work_once_a_token_is_chosen()
    {
        (await Cbo("certs", "--out", Folder)).Exits(0);
        Variables["CBO_CERTS"] = Folder;

        Assert.Equal("seed.internal", MemberSettings.Read(Sample("seed", MemberSettings.All), _ => { }).Advertise!.Host);
        Assert.Contains("token is empty", Assert.Throws<BadInputException>(Node).Message);
        Variables["CBO_TOKEN"] = "chosen-at-random";
        Assert.NotNull(Node().Http.Certificate);

        NodeSettings Node() => NodeSettings.Read(Sample("node", NodeSettings.All), _ => { });
    }

    [Fact]
    public void Kubernetes_pulls_the_image_that_the_documented_build_of_this_version_makes()
    {
        var image = $"cbo:{Assert.Single(Found("(?<=<Version>)[^<]+", Checkout.Read("Directory.Build.props")))}";

        Assert.Equal([image], Found(@"(?<= -t )\S+", Checkout.Read("deploy/Dockerfile")));
        Assert.Equal([image, image], Found(@"(?<= image: )\S+", Checkout.Read("deploy/kubernetes.yaml")));
    }

    [Fact]
    public void The_manual_lists_every_setting() => Assert.All(
        NodeSettings.All, setting => Assert.Contains($"\n| `{setting.Flag}", Checkout.Read("docs/operations.md")));

    private static IEnumerable<string> Found(string pattern, string text) =>
        Regex.Matches(text, pattern).Select(match => match.Value);

    private GivenSettings Sample(string member, IEnumerable<Setting> known)
    {
        Variables["CBO_CONFIG"] = Path.Combine(Checkout.Root, $"deploy/systemd/{member}.toml");
        return new(known, _ => [], Variables.GetValueOrDefault);
    }
}
