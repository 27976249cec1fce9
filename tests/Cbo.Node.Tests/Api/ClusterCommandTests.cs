using System.Text.RegularExpressions;

namespace Cbo.Node.Tests.Api;

public sealed class ClusterCommandTests : ApiSandbox
{
    [Theory]
    [InlineData("electricity", "", 0)]
    [InlineData("river-basin", "--seed 18446744073709551615 --equilibria 2", 0)]
    [InlineData("cournot", "--set elasticity=1.3 --set n=4 --method paper --particles 50 --steps 40", 3)]
    [InlineData("rastrigin", "--method paper --particles 20 --steps 400 --dt 1000", 3)]
    public async Task A_cluster_gives_the_same_files_as_the_direct_engine(string game, string flags, int exit)
    {
        string[] solve =
            ["solve", game == "rastrigin" ? game : SaveExample(game), .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries)];

        (await Cbo([.. solve, .. Direct, "--out", PathOf("here")])).Exits(exit);
        (await Cbo([.. solve, "--cluster", await ServeAsync(), "--out", PathOf("there")])).Exits(exit);

        Assert.All(["strategies.csv", "history.csv", "result.json"], file =>
            Assert.Equal(Timeless($"here/{file}"), Timeless($"there/{file}")));
        Assert.False(File.Exists(Store));

        string Timeless(string file) => Regex.Replace(File.ReadAllText(PathOf(file)), "\"(run|solve|total)\": .*", "");
    }

    [Fact]
    public async Task A_detached_run_can_be_listed_cancelled_resumed_and_deleted()
    {
        Variables["CBO_CLUSTER"] = await ServeAsync();

        var detached = await Cbo(["solve", "rastrigin", .. Endless, "--name", "längre", "--detach", "--json"]);

        Assert.Equal("running", detached.Exits(0).Text("state"));
        Assert.Contains("längre", (await Cbo("runs")).Exits(0).Out);
        (await Cbo("result", "längre")).IsRefused("still running");
        (await Cbo("delete", "längre")).IsRefused("still running");
        (await Cbo(["solve", "rastrigin", .. Brief, "--name", "längre"])).IsRefused("belongs to a run with steps");
        Assert.Contains("cbo resume längre --cluster http://127.0.0.1:", (await Cbo("cancel", "längre")).Exits(0).Out);
        Assert.Equal("running", (await Cbo("resume", "längre", "--detach", "--json")).Exits(0).Text("state"));
        (await Cbo("cancel", "längre")).Exits(0);
        (await Cbo("delete", "längre")).Exits(0);
        (await Cbo("status", "längre")).IsRefused("There is no run");
    }

    [Fact]
    public async Task An_interrupted_client_leaves_its_run_going()
    {
        Variables["CBO_CLUSTER"] = await ServeAsync();
        using var interruption = new CancellationTokenSource();
        var solving = Cbo(false, ["solve", "rastrigin", .. Endless, "--name", "long"], interruption.Token);
        await Eventually.Holds(
            () => Task.FromResult(Log.Any(line => line.Contains("long/progress"))), () => "the client to follow");

        await interruption.CancelAsync();

        Assert.Matches(
            "(?s)keeps computing.*cbo cancel long --cluster.*cbo resume long --cluster", (await solving).Exits(130).Error);
        Assert.Equal("running", await StateOf("long"));
    }

    [Fact]
    public async Task A_profile_is_verified_on_a_cluster()
    {
        var verified =
            await Cbo("verify", SaveExample("contest"), "--at", "bid[1]=75,bid[2]=75", "--cluster", await ServeAsync());

        Assert.Contains("Not an equilibrium.", verified.Exits(3).Out);
    }

    [Fact]
    public async Task Members_are_listed_with_their_players()
    {
        var url = await ServeAsync();

        Assert.Matches(@"10.0.0.7:7100 +node +up +5000 +8 +16\n", (await Cbo("members", "--cluster", url)).Exits(0).Out);
        Assert.Equal((await Curl("GET", $"{url}/v1/members")).Out, (await Cbo("members", "--cluster", url, "--json")).Out);
    }

    [Fact]
    public async Task A_flag_that_chooses_this_machine_wins_over_the_variable()
    {
        Variables["CBO_CLUSTER"] = DeadUrl;

        (await Cbo(["solve", "rastrigin", .. Brief, .. Direct])).Exits(0);
        (await Cbo("runs", "--store", Store)).Exits(0);
        Assert.Contains("No node answered", (await Cbo("runs")).Exits(1).Error);
    }

    [Theory]
    [InlineData("solve rastrigin --detach", "--detach has no effect without a cluster")]
    [InlineData("runs --token hush", "--token has no effect without a cluster")]
    [InlineData("solve rastrigin --cluster URL --detach --out there", "--out has no effect with --detach")]
    [InlineData("solve rastrigin --cluster URL --threads 2", "--threads has no effect on a cluster")]
    [InlineData("solve rastrigin --cluster URL --engine direct", "--cluster has no effect with --engine direct")]
    [InlineData("runs --cluster URL --store other.db", "--store has no effect with --cluster")]
    [InlineData("runs --cluster ftp://localhost", "--cluster takes addresses such as")]
    [InlineData("runs --cluster http://me:hush@localhost", "takes no user, password or query")]
    [InlineData("runs --cluster URL --token hüsh", "--token may hold only ASCII")]
    [InlineData("status ../members --cluster URL", "A run's name is")]
    [InlineData("members", "needs --cluster")]
    public async Task Flags_that_can_not_work_are_refused(string command, string cause)
    {
        var outcome = await Cbo(command.Replace("URL", DeadUrl).Split(' '));

        outcome.IsRefused(cause);
        Assert.DoesNotContain("hush", outcome.Error);
    }
}
