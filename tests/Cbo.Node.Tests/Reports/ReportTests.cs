using System.Diagnostics;
using System.Net;
using System.Text.RegularExpressions;
using Cbo.Testing;

namespace Cbo.Node.Tests.Reports;

public sealed class ReportTests : ApiSandbox
{
    private string Report => File.ReadAllText(PathOf("out/report.html"));

    private string[] Out => ["--out", PathOf("out")];

    [ChromiumFact]
    public async Task A_report_leads_with_its_verdict_fetches_nothing_and_keeps_names_as_text()
    {
        (await Cbo(["verify", Save("it's.toml", Awkward.Game), "--at", "x=3,y=0.5", .. Direct, .. Out])).Exits(3);

        var url = new Uri(PathOf("out/report.html")).AbsoluteUri;
        await using var browser = await Chromium.OpenAsync(url, PathOf("saved"));

        Assert.Equal(Awkward.Title, await browser.Page.GetTitleAsync());
        Assert.Equal("This profile is not an equilibrium.", await browser.TextOf("main > :first-child"));
        Assert.Contains($"{Awkward.Player}\tx\t3\t1.5\t1.56\t1.57\t1.75", await browser.TextOf("table"));
        Assert.Contains(Awkward.Spelled, await browser.TextOf("table"));
        Assert.Contains(
            $"{Awkward.Player} maximizes",
            await browser.Page.EvaluateExpressionAsync<string>("document.querySelector('figure svg').textContent"));
        Assert.Equal(0, await browser.CountOf("i, img, script"));
        Assert.Equal([url], browser.Requests.Where(request => !request.StartsWith("data:", StringComparison.Ordinal)));
        Assert.False(await browser.ScrollsSideways());

        await browser.Click("summary");
        await browser.Click("a[download]");
        var saved = PathOf("saved/it's.toml");
        await Eventually.Holds(() => Task.FromResult(File.Exists(saved) && File.ReadAllText(saved) == Awkward.Game), () => saved);
    }

    [LinuxTheory]
    [InlineData("solve", "cournot", "--set", "cost=[9, 8,\n6, 4, 2]", "--seed", "7", "--tolerance", "1e-6")]
    [InlineData("solve", "cournot", "--method", "paper", "--particles", "50", "--steps", "40", "--dt", "0.3", "--no-verify")]
    [InlineData("solve", "electricity")]
    [InlineData("verify", "contest", "--at", "bid[1]=0.30000000000000004,bid[2]=75", "--seed", "3")]
    public async Task The_command_in_a_report_repeats_the_run_when_a_shell_reads_it(
        string verb, string example, params string[] flags)
    {
        var game = PathOf("bob's $GAME.toml");
        File.Move(SaveExample(example), game);
        var first = await Cbo([verb, game, .. flags, .. Direct, .. Out, "--json"]);
        File.Delete(PathOf("electricity.csv"));

        var again = await RepeatAsync();

        Assert.All(["fingerprint", "settings", "players", "evaluations"], field =>
            Assert.Equal(first.Json[field]!.ToJsonString(), again.Json[field]!.ToJsonString()));
    }

    [PythonFact]
    public async Task A_program_gives_curves_and_a_whole_command_only_where_it_is_given()
    {
        var game = Path.Combine(Checkout.Root, "examples", "python", "fishery.toml");
        string[] program = ["--program", $"fishery=python3 '{Path.ChangeExtension(game, "py")}'"];

        var first = await Cbo(["solve", game, .. program, .. Brief, "--name", "a", .. Out, "--json"]);
        Assert.Contains("fleet[2] maximizes", Report);
        Assert.Equal(first.Fingerprint, (await RepeatAsync()).Fingerprint);

        (await Cbo(["report", "a", .. Out])).Exits(0);
        Assert.Contains("The curves are left out", Report);

        (await Cbo(["report", "a", .. program, .. Out])).Exits(0);
        Assert.Contains("fleet[2] maximizes", Report);
    }

    [Fact]
    public async Task A_clusters_run_gets_the_same_report_from_the_command_and_the_node_without_its_game_file()
    {
        var (url, game) = (await ServeAsync(), SaveExample("ripples"));
        (await Cbo("solve", game, "--cluster", url, "--name", "a")).Exits(0);
        File.Delete(game);

        (await Cbo(["report", "a", "--cluster", url, .. Out])).Exits(0);

        Assert.Contains("minimizer minimizes", Report);
        Assert.Equal(Report, (await Curl("GET", $"{url}/v1/runs/a/result/report.html")).Exits(200).Out);
        (await Curl("GET", $"{url}/v1/runs/b/result/report.html")).Exits(404);
    }

    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(1, 100, 100)]
    [InlineData(10_000, 1, 12)]
    public async Task A_report_stays_small_at_any_size(int players, int variables, int curves)
    {
        var game = Save("game.toml", $$"""
            [[players]]
            for = "i in 1..{{players}}"
            variables.x = { for = "k in 1..{{variables}}", min = -1, max = 1 }
            minimize = "sum((x[i, k] - sin(i*k))^2 for k in 1..{{variables}})"
            """);

        (await Cbo(["solve", game, .. Brief[..3], "--particles", "8", "--steps", "3", .. Direct, .. Out])).Exits(0);

        Assert.Equal(curves, Regex.Count(Report, " minimizes</text>"));
        Assert.InRange(Regex.Count(Report, "<tr>"), 2, 130);
        Assert.InRange(new FileInfo(PathOf("out/report.html")).Length, 1, 1_500_000);
    }

    [Fact]
    public async Task A_diverged_run_still_gets_a_report()
    {
        (await Cbo(["solve", "rastrigin", .. Brief[..5], "--steps", "400", "--dt", "1000", .. Direct, .. Out])).Exits(3);

        Assert.Contains("The run diverged", Report);
        Assert.DoesNotMatch("[ \"]NaN[ \"]", Report);
    }

    [Fact]
    public async Task Without_out_no_code_of_the_pages_runs()
    {
        Assert.DoesNotMatch(@"Cbo\.Node\.(Reports|Api|Charts)|OxyPlot", await CompiledAsync("plain.txt"));
        Assert.Contains("Cbo.Node.Reports", await CompiledAsync("saving.txt", Out));

        async Task<string> CompiledAsync(string log, params string[] flags)
        {
            string[] solve = ["solve", "rastrigin", .. Brief, .. Direct, .. flags];
            (await Spawn(solve, ("DOTNET_JitDisasmSummary", "1"), ("DOTNET_JitStdOutFile", log))).Exits(0);
            return await File.ReadAllTextAsync(PathOf(log));
        }
    }

    /// <summary>Has a real shell split the report's command into words, and runs those.</summary>
    private async Task<Outcome> RepeatAsync()
    {
        var command = WebUtility.HtmlDecode(Regex.Match(Report, "<pre>(cbo .*)</pre>").Groups[1].Value);
        var script = $"cbo() {{ printf '%s\\0' \"$@\"; }}; {command}";
        using var shell = Process.Start(new ProcessStartInfo("sh", ["-c", script]) { RedirectStandardOutput = true })!;
        return await Cbo([.. (await shell.StandardOutput.ReadToEndAsync()).Split('\0')[..^1], .. Direct, "--json"]);
    }
}
