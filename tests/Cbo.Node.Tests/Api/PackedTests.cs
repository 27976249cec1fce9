using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using Cbo.Node.Documents;
using static System.FormattableString;

namespace Cbo.Node.Tests.Api;

/// <summary>Tables that are larger than a node's limit on a body, and results of many players.</summary>
public sealed class PackedTests : ApiSandbox
{
    private const string Game = """
        [tables]
        days = { csv = "days.csv" }

        [parameters]
        tax = 0

        [formulas]
        price = "sum(d.price for d in days) / length(days)"

        [[players]]
        name = "firm"
        for = "i in 1..1100"
        variables.q = { min = 0, max = 99 }
        maximize = "q[i] * (price - tax - i / 1000) - q[i]^2"
        """;

    private const string Described = """
        {"game": "g.toml", "text": "", "tables": {"days": {"file": "days.csv", "rows": 1, "sha256": "00"}}}
        """;

    [Fact]
    public async Task A_large_table_is_streamed_once_and_a_large_result_comes_back_whole()
    {
        var random = new Random(1);
        var prices = Enumerable.Range(0, 200_000).Select(_ => Invariant($"{9 * random.NextDouble()}"));
        Save("days.csv", string.Join('\n', prices.Prepend("price")));
        var (game, url) = (Save("game.toml", Game), await ServeAsync(Loopback with { MaxBodyMegabytes = 1 }));
        var direct = (await Cbo(["solve", game, .. Direct, "--set", "tax=1", "--json"])).Exits(0).Json;

        (await Cbo("solve", game, "--cluster", url)).Exits(0);
        var again = (await Cbo("solve", game, "--cluster", url, "--set", "tax=1", "--json")).Exits(0).Json;

        foreach (var field in (string[])["players", "fingerprint", "proved", "regret"])
            Assert.True(JsonNode.DeepEquals(direct[field], again[field]), field);
        var posts = Log.Where(line => line.Contains("Request starting") && line.Contains(Packed.MediaType));
        Assert.Equal([true, false], posts.Select(line => long.Parse(line.Split(' ')[^1], null) > 1 << 20));
        Assert.Contains(Log, line => line.Contains("/result?full=true") && line.Contains(Packed.MediaType));
    }

    [Theory]
    [InlineData(Described, new byte[] { 0, 0, 0, 0 }, "'days' was neither sent nor found")]
    [InlineData(Described, new byte[] { 1, 0, 0, 0, 9, 9, 9, 9, 9 }, "damaged")]
    [InlineData(Described, new byte[] { 2, 0, 0, 0 }, "out of range")]
    [InlineData(Described, new byte[0], "can't be read")]
    [InlineData("[", new byte[0], "submission")]
    public async Task A_faulty_packed_submission_is_refused_with_the_cause(string document, byte[] rest, string cause)
    {
        byte[] bytes = [.. BitConverter.GetBytes(document.Length), .. Encoding.UTF8.GetBytes(document), .. rest];
        using var body = new ByteArrayContent(bytes);
        body.Headers.ContentType = new(Packed.MediaType);

        using var answer = await Http.PostAsync($"{await ServeAsync()}/v1/runs", body);

        Assert.Equal(HttpStatusCode.BadRequest, answer.StatusCode);
        Assert.Contains(cause, await answer.Content.ReadAsStringAsync());
    }
}
