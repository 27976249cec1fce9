using Cbo.Testing;

namespace Cbo.Node.Tests.Processes;

public sealed class NodeTests : ApiSandbox
{
    private const string Token = "open-sesame-5417";

    private static readonly string[] Node = ["node", "--listen", "127.0.0.1:0", "--threads", "1"];

    [LinuxFact]
    public async Task A_lone_node_solves_over_https_keeps_its_token_to_itself_and_leaves_on_sigterm()
    {
        (await Cbo("certs", "--out", Folder)).Exits(0);
        var settings = Save("node.toml", $"http = '127.0.0.1:0'\nhttps = true\ncerts = '.'\ntoken = '{Token}'\nlog = 'debug'");
        var node = Start([.. Node, "--config", settings]);
        (Variables["CBO_CLUSTER"], Variables["CBO_TOKEN"]) = (await node.UrlAsync(), Token);
        Variables["CBO_CA"] = PathOf("ca.crt");
        string[] solve = ["solve", SaveExample("electricity"), "--json"];

        Assert.Equal((await Cbo([.. solve, .. Direct])).Fingerprint, (await Cbo(solve)).Fingerprint);
        Assert.Matches("127.0.0.1:[0-9]+ +node +up", (await Cbo("members")).Exits(0).Out);

        node.Send(Signal.Terminate);
        var ended = (await node.ExitAsync()).Exits(0);
        Assert.Empty(ended.Out);
        Assert.DoesNotContain(Token, ended.Error);
    }

    [PostgresFact]
    public async Task A_node_on_postgresql_reports_its_work_and_never_shows_the_password()
    {
        await using var database = await PostgresServer.StartAsync();
        var node = Start([.. Node, "--http", "127.0.0.1:0", "--log", "debug"], ("CBO_STORE", database.Address));
        var url = await node.UrlAsync();

        var solved = (await Cbo(["solve", "rastrigin", .. Brief, "--json", "--cluster", url])).Exits(0);
        var metrics = (await Curl("GET", $"{url}/metrics")).Exits(200).Out;
        var unknown = (await Curl("GET", $"{url}/v1/runs/none")).Exits(404).Out;
        await database.StopAsync();
        var outage = (await Curl("GET", $"{url}/v1/runs")).Exits(503).Out;

        Assert.Matches(@"\ncbo_rounds_total [1-9]", metrics);
        Assert.All([solved.Out, metrics, unknown, outage, node.Error], text =>
            Assert.DoesNotContain(PostgresServer.Password, text));
    }

    [Fact]
    public async Task A_node_whose_http_port_is_taken_fails_and_says_so()
    {
        var taken = new Uri(await ServeAsync()).Authority;

        Assert.Contains($"can't be served at {taken}", (await Spawn([.. Node, "--http", taken])).Exits(1).Error);
    }
}
