using Cbo.Actors.Settings;
using Cbo.Node.Api;
using Cbo.Node.Documents;

namespace Cbo.Node.Tests.Api;

public sealed class SecurityTests : ApiSandbox
{
    private const string Secret = "open-sesame-5417";

    private static readonly ApiOptions Guarded = Loopback with { Token = BearerToken.Of(new("test", Secret + "\n")) };

    [Fact]
    public async Task Only_the_right_token_is_accepted_and_it_is_shown_nowhere()
    {
        string[] solve = ["solve", "rastrigin", .. Brief, "--cluster", await ServeAsync(Guarded), "--out", Folder];

        (await Cbo(solve)).IsRefused("needs a token");
        (await Cbo([.. solve, "--token", Secret[..^1]])).IsRefused("The token is wrong");
        Assert.Empty(await (await RunsAsync()).ListAsync(default));

        Variables["CBO_TOKEN"] = Secret;
        var solved = (await Cbo(solve)).Exits(0);
        var interrupted = (await Cbo(false, ["runs", .. solve[^4..^2], "--token", Secret], new(canceled: true))).Exits(130);
        Assert.All(
            [.. Log, solved.Out, solved.Error, interrupted.Error, File.ReadAllText(PathOf("result.json")), Guarded.ToString()],
            text => Assert.DoesNotContain(Secret[..^1], text));
    }

    [Fact]
    public async Task Every_described_request_but_the_probes_needs_the_token()
    {
        var url = await ServeAsync(Guarded);

        foreach (var (path, methods) in (await Curl("GET", $"{url}/openapi.json")).Json["paths"]!.AsObject())
        {
            foreach (var (method, operation) in methods!.AsObject())
            {
                var isProbe = path is "/health" or "/ready";
                (await Curl(method.ToUpperInvariant(), url + path)).Exits(isProbe ? 200 : 401);
                Assert.Equal(isProbe, operation!["security"] is null);
            }
        }
    }

    [Fact]
    public async Task Without_a_token_a_page_of_another_origin_or_host_name_is_refused()
    {
        var url = await ServeAsync();
        var submit = $"{url}/v1/runs?game=rastrigin";

        foreach (var origin in new[] { "https://example.org", "null", DeadUrl, url + ".example.org" })
            (await Curl("POST", submit, "", ("Origin", origin))).Exits(403);
        foreach (var host in new[] { "example.org", "localhost.example.org", "127.0.0.1.example.org" })
            (await Curl("POST", submit, "", ("Host", host), ("Origin", $"http://{host}"))).Exits(403);

        Assert.Empty((await Curl("GET", $"{url}/v1/runs", null, ("Origin", url))).Exits(200).Json.AsArray());
        foreach (var host in new[] { "localhost:7180", "[::1]:7180" })
            (await Curl("GET", $"{url}/v1/runs", null, ("Host", host))).Exits(200);
    }

    [Fact]
    public async Task A_body_beyond_the_limit_is_refused_with_the_limit()
    {
        var url = await ServeAsync(Loopback with { MaxBodyMegabytes = 1 });
        var game = SaveExample("cournot");
        File.AppendAllText(game, "# " + new string('x', 1 << 20));

        (await Cbo("solve", game, "--cluster", url)).IsRefused("--max-body, 1 MB");
    }

    [Fact]
    public async Task Https_is_trusted_through_the_clusters_own_authority_alone()
    {
        (await Cbo("certs", "--out", PathOf("ours"))).Exits(0);
        (await Cbo("certs", "--out", PathOf("theirs"))).Exits(0);
        var url = await ServeAsync(Guarded with { Certificate = CertificateFolder.ReadMember(PathOf("ours")).Certificate });
        string[] runs = ["runs", "--cluster", url, "--token", Secret];

        (await Cbo(runs)).IsRefused("is not trusted");
        (await Cbo([.. runs, "--ca", PathOf("theirs/ca.crt")])).IsRefused("is not trusted");
        Assert.DoesNotContain(Log, line => line.Contains("Request starting"));
        Assert.Contains("with https://", (await Cbo("runs", "--cluster", url.Replace("https", "http"))).Exits(1).Error);
        (await Cbo([.. runs, "--ca", PathOf("ours/ca.crt")])).Exits(0);
    }

    [Fact]
    public async Task An_unexpected_exception_keeps_its_message_from_the_client()
    {
        var url = await ServeAsync(runs: new MeddledRuns(await RunsAsync(), _ => throw new FormatException(Secret)));

        var failed = (await Cbo("runs", "--cluster", url)).Exits(1);

        Assert.Contains("FormatException", failed.Error);
        Assert.DoesNotContain(Secret, failed.Error);
    }
}
