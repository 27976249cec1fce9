using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Cbo.Files;

namespace Cbo.Node.Tests.Api;

/// <summary>A game with tables, labels and outputs, by each way into a node and out again.</summary>
public sealed class TableTests : ApiSandbox
{
    // Each plant makes price - cost - tax in each hour.
    private const string Market = """
        [tables]
        plants = { csv = "data/plants.csv", key = "name" }
        hours = { csv = "hours.csv" }

        [parameters]
        tax = 0

        [[players]]
        name = "plant"
        for = "g in plants"
        variables.q = { for = "t in hours", min = 0, max = 99 }
        maximize = "sum(q[g, t] * (t.price - g.cost - tax) - q[g, t]^2 / 2 for t in hours)"

        [outputs]
        total = "sum(q[g, t] for g in plants for t in hours)"
        tax = "sum(tax * q[g, t] for g in plants for t in hours)"
        made = "sum(q[g, t] for t in hours) for g in plants"
        """;

    private const string Label = "=<i>Smith, Jones</i> [1]";
    private const string Plants = $"name,cost\n\"{Label}\",2\nNorth,5\n", Hours = "price\n10\n20\n";

    private string Game
    {
        get
        {
            Directory.CreateDirectory(PathOf("data"));
            Save("data/plants.csv", Plants);
            Save("hours.csv", Hours);
            return Save("market.toml", Market);
        }
    }

    [Fact]
    public async Task A_cluster_gives_the_direct_engines_files_and_a_report_without_the_games_files()
    {
        var url = await ServeAsync();
        var direct = await Cbo(["solve", Game, .. Direct, "--out", PathOf("here"), "--json"]);
        (await Cbo("solve", Game, "--cluster", url, "--name", "a", "--out", PathOf("sent"))).Exits(0);
        Assert.DoesNotContain(Log, line => line.Contains("tables=true"));
        Directory.Delete(PathOf("data"), recursive: true);

        (await Cbo("report", "a", "--cluster", url, "--out", PathOf("there"))).Exits(0);

        Assert.Equal(26, (double)direct.Exits(0).Json["outputs"]![$"made[{Label}]"]!, 1e-3);
        foreach (var file in new[] { "strategies.csv", "outputs.csv" })
            Assert.Equal(Text($"here/{file}"), Text($"there/{file}"));
        foreach (var file in new[] { "outputs.csv", "report.html" })
            Assert.Equal(Text($"there/{file}"), (await Curl("GET", $"{url}/v1/runs/a/result/{file}")).Exits(200).Out);
        Assert.All(["sent", "there"], folder => Assert.Contains("plant[North] maximizes", Text($"{folder}/report.html")));
        Assert.Contains("It reads data/plants.csv and hours.csv", Text("there/report.html"));
        Assert.DoesNotContain("<i>", Text("there/report.html"));
    }

    [Fact]
    public async Task Files_come_as_json_or_as_a_form_and_go_back_only_on_request()
    {
        var runs = $"{await ServeAsync()}/v1/runs";
        var fingerprint = (await Cbo(["solve", Game, .. Direct, "--json"])).Fingerprint;
        var files = new JsonObject
        {
            ["data/plants.csv"] = new JsonObject { ["text"] = Plants },
            ["hours.csv"] = new JsonObject { ["base64"] = Convert.ToBase64String(Encoding.Unicode.GetBytes('\uFEFF' + Hours)) },
        };

        (await Curl("POST", $"{runs}?name=json", BodyWith(files))).Exits(202);
        (await PostForm($"{runs}?name=form", ("hours.csv", Hours), ("market.toml", Market), ("plants.csv", Plants))).Exits(202);

        Assert.Equal(fingerprint, (await ResultOf(runs, "json")).Text("fingerprint"));
        Assert.Equal(fingerprint, (await ResultOf(runs, "form")).Text("fingerprint"));
        var bare = (await ResultOf(runs, "form", "?full=true")).Json["request"]!;
        var whole = (await ResultOf(runs, "form", "?full=true&tables=true")).Json["request"]!;
        Assert.Equal(["file", "rows", "sha256"], bare["tables"]!["plants"]!.AsObject().Select(field => field.Key));
        Assert.Contains("did not come with",
            (await Curl("POST", $"{runs}?name=b", bare.ToJsonString())).Exits(400).Text("error"));
        (await Curl("POST", $"{runs}?name=again", whole.ToJsonString())).Exits(202);
        Assert.Equal(fingerprint, (await ResultOf(runs, "again")).Text("fingerprint"));

        whole["tables"]!["plants"]!["packed"] = ((string)whole["tables"]!["plants"]!["packed"]!)[..40];
        Assert.Contains("'plants' can't be used", (await Curl("POST", runs, whole.ToJsonString())).Exits(400).Text("error"));
    }

    [Fact]
    public async Task Data_that_is_missing_stray_or_faulty_is_refused_and_no_path_is_opened()
    {
        var runs = $"{await ServeAsync()}/v1/runs";
        var onDisk = File.ReadAllText(Game).Replace("\"data/plants.csv\"", $"'{PathOf("data/plants.csv")}'");
        var (game, hours) = (("market.toml", Market), ("hours.csv", Hours));
        (Outcome Answer, string Cause)[] refusals =
        [
            (await Curl("POST", runs, onDisk), "did not come with the game"),
            (await PostForm(runs, ("market.toml", onDisk), hours), "did not come with the game"),
            (await PostForm(runs, game, hours, ("plant.csv", Plants)), "reads no file 'plant.csv'"),
            (await PostForm(runs, game, hours, hours), "two files named"),
            (await PostForm(runs, game, hours, ("plants.csv", Plants + "North,6\n")), "data/plants.csv:4:1"),
            (await PostForm(runs, hours), "no game file"),
            (await Curl("POST", runs, BodyWith(new() { ["hours.csv"] = null })), "needs either"),
        ];

        Assert.All(refusals, refusal => Assert.Contains(refusal.Cause, refusal.Answer.Exits(400).Text("error")));
        Assert.Empty(await (await RunsAsync()).ListAsync(default));
    }

    [Fact]
    public async Task A_sweep_tables_and_draws_its_outputs_alike_on_a_cluster()
    {
        string[] sweep = ["sweep", Game, "--vary", "tax=0,1,2", "--out"];

        (await Cbo([.. sweep, PathOf("here"), .. Direct])).Exits(0);
        (await Cbo([.. sweep, PathOf("there"), "--cluster", await ServeAsync()])).Exits(0);

        var lines = File.ReadAllLines(PathOf("there/cells.csv"));
        Assert.Equal(Text("here/cells.csv"), Text("there/cells.csv"));
        Assert.EndsWith($",total,outputs.tax,\"made[{Label}]\",made[North],evaluations,proved", lines[0]);
        Assert.Equal([46, 42, 38], lines.Skip(1).Select(line => Math.Round(CsvNumber.Plain(line.Split(',')[^6])!.Value, 3)));
        Assert.Matches("(?s)<h2>Outputs</h2>.*>total</text>.*>made\\[North]</text>.*<h2>Strategies", Text("there/report.html"));

        // A legend draws each line's sample just after its label.
        var legends = Regex.Matches(Text("there/report.html"), @">\w+\[North[],][^<]*</text><path[^>]* stroke=""(#\w+)""");
        Assert.Equal(["#e69f00", "#e69f00", "#e69f00", "#e69f00"], legends.Select(legend => legend.Groups[1].Value));
    }

    [Fact]
    public async Task A_profile_with_labels_is_verified_as_typed_from_its_result_and_by_its_reports_command()
    {
        var at = $"q[{Label},1]=8, q[{Label},2]=18, q['North', 1]=5, q[North,2]=15";

        var typed = await Cbo(["verify", Game, "--at", at, .. Direct, "--out", PathOf("out"), "--json"]);

        Assert.Equal(typed.Fingerprint,
            (await Cbo(["verify", Game, "--result", PathOf("out"), .. Direct, "--json"])).Fingerprint);
        var reported = Regex.Match(WebUtility.HtmlDecode(Text("out/report.html")), "--at '([^']*)'").Groups[1].Value;
        Assert.Equal(typed.Fingerprint, (await Cbo(["verify", Game, "--at", reported, .. Direct, "--json"])).Fingerprint);
    }

    [ChromiumFact]
    public async Task The_dashboard_takes_data_files_and_shows_outputs()
    {
        var text = File.ReadAllText(Game);
        await using var browser = await Chromium.OpenAsync(await ServeAsync(), Folder);

        await browser.Click("#open-submit");
        await browser.Fill("#text", text);
        await (await browser.Page.QuerySelectorAsync("#data")).UploadFileAsync(PathOf("data/plants.csv"), PathOf("hours.csv"));
        await browser.Click("#send");

        await browser.Shows("#answer", $"made[{Label}]");
        await browser.Shows("#actions", "outputs.csv");
        Assert.Equal(0, await browser.CountOf("main i"));
        Assert.Empty(browser.Errors);
    }

    private static string BodyWith(JsonObject files) => new JsonObject { ["text"] = Market, ["files"] = files }.ToJsonString();

    private string Text(string file) => File.ReadAllText(PathOf(file));

    private async Task<Outcome> ResultOf(string runs, string name, string query = "")
    {
        await Curl("GET", $"{runs}/{name}/progress");
        return (await Curl("GET", $"{runs}/{name}/result{query}")).Exits(200);
    }

    private async Task<Outcome> PostForm(string url, params (string Name, string Text)[] files)
    {
        using var form = new MultipartFormDataContent();
        foreach (var (name, text) in files)
            form.Add(new StringContent(text), "file", name);
        using var response = await Http.PostAsync(url, form);
        return new((int)response.StatusCode, await response.Content.ReadAsStringAsync(), "");
    }
}
