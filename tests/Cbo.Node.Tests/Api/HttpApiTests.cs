using System.Diagnostics.Metrics;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Cbo.Node.Commands;
using Cbo.Node.Documents;
using Cbo.Solving;

namespace Cbo.Node.Tests.Api;

public sealed class HttpApiTests : ApiSandbox
{
    [Fact]
    public async Task A_bare_game_file_is_solved_with_three_plain_requests_that_give_the_documented_types()
    {
        var (runs, game) = ($"{await ServeAsync()}/v1/runs", SaveExample("cournot"));

        var accepted = (await Curl("POST", $"{runs}?name=market&seed=3&set=elasticity=1.3", File.ReadAllText(game))).Exits(202);
        var progress = (await Curl("GET", $"{runs}/market/progress")).Exits(200);
        var result = (await Curl("GET", $"{runs}/market/result")).Exits(200);

        var direct = await Cbo(["solve", game, .. Direct, "--seed", "3", "--set", "elasticity=1.3", "--json"]);
        Assert.Equal(direct.Fingerprint, Strictly<ResultDocument>(result).Fingerprint);
        Assert.Equal(direct.Json.AsObject().Select(field => field.Key), result.Json.AsObject().Select(field => field.Key));
        Assert.Contains("Location: /v1/runs/market", accepted.Error);
        Assert.Matches("^(data: {.*}\n\n)*data: {.*\"state\":\"finished\".*}\n\n$", progress.Out);
        Assert.Equal("market", Strictly<StatusDocument>(accepted).Run);
        Assert.Equal(await (await RunsAsync()).StatusAsync("market", default),
            Strictly<StatusDocument[]>(await Curl("GET", runs))[0].ToStatus());
        Assert.Equal(Member, Strictly<MemberDocument[]>(await Curl("GET", runs.Replace("runs", "members")))[0].ToStatus());
        Assert.Equal("bad-input", Strictly<FailureDocument>((await Curl("POST", $"{runs}/market/cancel")).Exits(409)).Status);
        Assert.True(Strictly<DeletionDocument>(await Curl("DELETE", $"{runs}/market")).Deleted);
    }

    [Fact]
    public async Task A_json_submission_takes_numbers_and_words_alike()
    {
        var runs = $"{await ServeAsync()}/v1/runs";
        const string Body =
            """{"name":"a","game":"rastrigin","set":{"players":3},"settings":{"method":"paper","steps":30,"verify":false}}""";

        (await Curl("POST", $"{runs}?particles=100", Body)).Exits(202);
        await Curl("GET", $"{runs}/a/progress");

        var direct = await Cbo(["solve", "rastrigin", "--set", "players=3", .. Brief, .. Direct, "--json"]);
        Assert.Equal(direct.Fingerprint, (await Curl("GET", $"{runs}/a/result")).Text("fingerprint"));
    }

    [Fact]
    public void The_full_result_keeps_what_plain_json_would_lose()
    {
        var runaway = new PlayerAnswer(
            "a", ["z", "y"], [-0.0, 5e-324], double.NaN, new(double.PositiveInfinity, [double.NegativeInfinity, 1], true));
        var solution = new Solution(Verdict.NotFound, new([runaway], [new("z <= y", double.NaN, null)]), 1, 2, "f")
        {
            History = [new(0, null, 0.1, double.PositiveInfinity, null)],
        };
        var request =
            new SolveRequest(new("rastrigin", null), new() { Steps = 7, TimeLimitSeconds = 0.5 }) { Profile = [0.1, -0.0] };
        var text = Json.Document(
            json => json.WriteResult(new("r", "G", request, solution, new(12_345_677)), default, full: true));

        var read = JsonSerializer.Deserialize<ResultDocument>(text, JsonReading.Strict)!.ToResult();

        Assert.Equal(text, Json.Document(json => json.WriteResult(read, default, full: true)));
        Assert.Equal(double.PositiveInfinity, read.Solution.Answer.Regret);
        Assert.Equal(solution.History, read.Solution.History);
        Assert.Equal(request.Settings, read.Settings);
        Assert.Equal(request.Profile, read.Request.Profile);
    }

    [Fact]
    public async Task A_node_opens_no_file_that_a_submission_names()
    {
        var (runs, game) = ($"{await ServeAsync()}/v1/runs", SaveExample("electricity"));
        var readsCsv = File.ReadAllText(game).Replace("\"electricity.csv\"", $"'{PathOf("electricity.csv")}'");
        Assert.NotEqual(Example.Named("electricity").Game.Text, readsCsv);

        Assert.Contains(
            "no built-in game", (await Curl("POST", $"{runs}?game={Uri.EscapeDataString(game)}")).Exits(400).Text("error"));
        Assert.Contains("did not come with the game", (await Curl("POST", runs, readsCsv)).Exits(400).Text("error"));
    }

    [Fact]
    public async Task Each_mistake_gets_its_code_and_its_cause_and_stores_nothing()
    {
        var url = await ServeAsync();
        (string Request, string? Body, int Code, string Cause)[] mistakes =
        [
            ("POST /v1/runs", null, 400, "Send a game file"),
            ("POST /v1/runs?game=my.toml", "\n[[players]\n", 400, "my.toml:2:"),
            ("POST /v1/runs?game=rastrigin&sed=1", null, 400, "Did you mean 'seed'?"),
            ("POST /v1/runs?game=rastrigin&seed=-1", null, 400, "seed must be"),
            ("POST /v1/runs?game=rastrigin&seed=1&seed=2", null, 400, "twice"),
            ("POST /v1/runs?game=rastrigin&set=players", null, 400, "NAME=VALUE"),
            ("POST /v1/runs?game=rastrigin&name=../x", null, 400, "A run's name"),
            ("POST /v1/runs", """{"game": "rastrigin",""", 400, "submission:1:"),
            ("POST /v1/runs", """{"game": "rastrigin", "seed": 1}""", 400, "$.seed"),
            ("POST /v1/runs", """{"game": "rastrigin", "format": 2}""", 400, "format 2"),
            ("POST /v1/runs", """{"game": "rastrigin", "set": {"players": null}}""", 400, "players"),
            ("POST /v1/runs", """{"game": "rastrigin", "set": {"players": "\ud800"}}""", 400, "$.set.players"),
            ("POST /v1/runs", """{"game": "rastrigin", "columns": {"c": null}}""", 400, "finite numbers"),
            ("POST /v1/runs", """{"game": "rastrigin", "columns": {"c": ["NaN"]}}""", 400, "finite numbers"),
            ("POST /v1/runs", """{"game": "rastrigin", "profile": [1]}""", 400, "has 1 values"),
            ("GET /v1/runs/none/result?full=perhaps", null, 400, "perhaps"),
            ("GET /v1/runs/none", null, 404, "There is no run"),
            ("GET /v1/runs/none/progress", null, 404, "There is no run"),
            ("DELETE /v1/runs/none", null, 404, "There is no run"),
            ("GET /v2", null, 404, "openapi.json"),
            ("PUT /v1/runs", null, 405, "openapi.json"),
        ];

        foreach (var (request, body, code, cause) in mistakes)
        {
            var answer = await Curl(request.Split(' ')[0], url + request.Split(' ')[1], body);
            Assert.Contains(cause, answer.Exits(code).Text("error"));
        }

        Assert.Empty(await (await RunsAsync()).ListAsync(default));
    }

    [Fact]
    public async Task Health_readiness_and_metrics_follow_the_node()
    {
        var url = await ServeAsync();
        using var meter = new Meter("Cbo");
        meter.CreateCounter<long>("test.sent", "By").Add(3);
        meter.CreateObservableGauge(
            "test.runs", () => new Measurement<int>(2, KeyValuePair.Create<string, object?>("state", "odd")));
        (await Curl("GET", $"{url}/ready")).Exits(200);

        IsReady = false;

        (await Curl("GET", $"{url}/health")).Exits(200);
        Assert.Contains("Retry-After", (await Curl("GET", $"{url}/ready")).Exits(503).Error);
        var metrics = (await Curl("GET", $"{url}/metrics")).Exits(200).Out;
        Assert.All(
            ["\ncbo_ready 0\n", " counter\ntest_sent_bytes_total 3\n", "\ntest_runs{state=\"odd\"} 2\n", "\nprocess_cpu_seconds"],
            line => Assert.Contains(line, metrics));
    }

    [Fact]
    public async Task The_description_and_the_manual_list_the_same_requests()
    {
        var api = (await Curl("GET", $"{await ServeAsync()}/openapi.json")).Exits(200);

        var described = api.Json["paths"]!.AsObject()
            .SelectMany(path => path.Value!.AsObject().Select(method => $"{method.Key.ToUpperInvariant()} {path.Key}"));
        var manual = Regex.Matches(Checkout.Read("docs/http-api.md"), @"(?m)^\| `([A-Z]+ /[^`]*)`")
            .Select(row => row.Groups[1].Value);
        Assert.Equal(described.Append("GET /openapi.json").Order(), manual.Order());
        var schemas = api.Json["components"]!["schemas"]!;
        Assert.All(Regex.Matches(api.Out, "#/components/schemas/([^\"]+)"), link =>
            Assert.NotNull(schemas[link.Groups[1].Value]));
        Assert.IsType<JsonObject>(schemas["PlayerDocument"]!["properties"]!["would_move"]);
    }

    private static T Strictly<T>(Outcome answer) => JsonSerializer.Deserialize<T>(answer.Out, JsonReading.Strict)!;
}
