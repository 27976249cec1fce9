using Cbo.Actors.Protocol;
using Cbo.Actors.Storage;
using Cbo.Node.Api;
using Cbo.Node.Documents;
using Cbo.Solving;
using Google.Protobuf;

namespace Cbo.Node.Tests.Api;

public sealed class DashboardTests : ApiSandbox
{
    private const string Secret = "open-sesame-5417";

    private static readonly ApiOptions Guarded = Loopback with { Token = BearerToken.Of(new("test", Secret)) };

    [Fact]
    public async Task The_page_needs_no_token_but_obeys_the_rules_on_hosts_and_origins()
    {
        var (guarded, open) = (await ServeAsync(Guarded), await ServeAsync());

        Assert.Contains("Content-Security-Policy: default-src 'none'", (await Curl("GET", guarded)).Exits(200).Error);
        (await Curl("GET", $"{guarded}/dashboard/main.js")).Exits(200);
        (await Curl("GET", $"{open}/dashboard/nothing.js")).Exits(404);
        (await Curl("GET", open, null, ("Host", "example.org"))).Exits(403);
        (await Curl("GET", open, null, ("Origin", "https://example.org"))).Exits(403);
    }

    [ChromiumFact]
    public async Task A_user_gives_the_token_submits_a_game_and_downloads_its_files()
    {
        var url = await ServeAsync(Guarded);
        await using var browser = await Chromium.OpenAsync(url, Folder);

        await browser.Shows("#sign-in", "needs a token");
        await browser.Page.TypeAsync("#token", "guess\n");
        await browser.Shows("#token-error", "The token is wrong");
        await browser.Page.TypeAsync("#token", Secret + "\n");
        await browser.Shows("#members", Member.Address);
        Assert.Contains("5,000", await browser.TextOf("#members"));

        await browser.Click("#open-submit");
        await browser.Fill("#text", Awkward.Game.Replace("x - y", "x - z"));
        await browser.Click("#send");
        await browser.Shows("#submit-error", "game.toml:6:");
        await browser.Fill("#text", Awkward.Game);
        await browser.Fill("#name", "duel");
        await browser.Click("#send");

        await browser.Shows("#answer", "1.333333");
        Assert.StartsWith("Equilibrium", await browser.TextOf("#verdict"));
        Assert.Equal(Awkward.Title, await browser.TextOf("#game"));
        Assert.Contains(Awkward.Player, await browser.TextOf("#answer"));
        Assert.Contains(Awkward.Spelled, await browser.TextOf("#answer"));
        Assert.NotEqual(0, await browser.CountOf("#charts path"));
        Assert.Contains($"\n'{Awkward.Player[..4]}", (await DownloadAsync(browser, "duel", "strategies.csv")).Replace("\"", ""));
        Assert.Contains("best deviation", await DownloadAsync(browser, "duel", "report.html"));

        Recoveries.Push(new(DateTimeOffset.UtcNow, "duel", Awkward.Title));
        await browser.Shows("#recoveries", Awkward.Title);
        Assert.Equal(0, await browser.CountOf("main i, main img"));
        Assert.All(browser.Requests, request => Assert.StartsWith(url, request));
        Assert.All([.. browser.Requests, browser.Page.Url, .. Log], text => Assert.DoesNotContain(Secret, text));
        Assert.Empty(browser.Errors);
    }

    [ChromiumFact]
    public async Task A_user_follows_and_cancels_a_run_makes_a_sweep_and_learns_that_the_node_is_gone()
    {
        var url = await ServeAsync();
        (await Cbo(["solve", "rastrigin", .. Endless, "--cluster", url, "--name", "long", "--detach"])).Exits(0);
        await using var browser = await Chromium.OpenAsync(url, Folder);

        await browser.Shows("#runs", "running");
        await Eventually.Holds(async () => await browser.CountOf("#charts path[d*=' '][d^='M44']") > 0, () => "a live curve");
        await browser.Click("[data-post=cancel]");
        await browser.Shows("#actions", "Resume");
        Assert.Equal("cancelled", (await Curl("GET", $"{url}/v1/runs/long")).Text("state"));

        await browser.Click("#open-submit");
        await browser.Click("#use-example");
        await browser.Page.WaitForExpressionAsync("document.getElementById('text').value !== ''");
        await browser.Fill("#vary", "n=2,3,4");
        await browser.Fill("#name", "firms");
        await browser.Click("#send");
        await browser.Shows("#answer", "3 of 3 cells over n");
        Assert.Equal(4, (await DownloadAsync(browser, "firms", "cells.csv")).TrimEnd().Split('\n').Length);

        await browser.Click("#runs a[href='#long']");
        await browser.Shows("#facts", "Run long");
        await StopAsync(url);
        await browser.Shows("#trouble", "may be out of date");
        Assert.False(await browser.ScrollsSideways());
        Assert.Empty(browser.Errors);
    }

    [ChromiumFact]
    public async Task A_result_shows_its_shadow_prices_and_says_that_it_has_more_equilibria()
    {
        var url = await ServeAsync();
        (await Cbo("solve", SaveExample("location"), "--equilibria", "2", "--cluster", url, "--name", "two")).Exits(0);
        (await Cbo("solve", SaveExample("river-basin"), "--cluster", url, "--name", "river")).Exits(0);
        await using var browser = await Chromium.OpenAsync(url, Folder);

        await browser.Shows("#answer", "Shared constraints");
        Assert.Matches(@"pollution\(1\) <= limit\t\S+\t0\.574", await browser.TextOf("#answer"));
        await browser.Click("#runs a[href='#two']");
        await browser.Shows("#answer", "the first of 2 equilibria");
        Assert.Empty(browser.Errors);
    }

    [ChromiumFact]
    public async Task A_run_that_stopped_before_the_page_was_opened_shows_its_history()
    {
        var url = await ServeAsync();
        (await Cbo(["solve", "rastrigin", .. Endless, "--cluster", url, "--name", "long", "--detach"])).Exits(0);

        // A logarithmic axis has no place for a variance of 0.
        async Task<long[]> RoundsAsync() =>
        [
            .. (await Curl("GET", $"{url}/v1/runs/long/history")).Exits(200).Json.AsArray()
                .Where(row => (double?)row!["variance"] > 0).Select(row => (long)row!["round"]!),
        ];
        await Eventually.Holds(async () => (await RoundsAsync()).Length > 2, () => "a history");
        (await Curl("POST", $"{url}/v1/runs/long/cancel")).Exits(200);
        var rounds = await RoundsAsync();

        await using var browser = await Chromium.OpenAsync(url, Folder);

        await Eventually.Holds(async () => await browser.CountOf("#charts path") > 0, () => "a curve");

        // The latest row alone is drawn until the history arrives.
        const string Points = "document.querySelector('[aria-label^=variance] path').getAttribute('d').split(' ').length / 2";
        await Eventually.Holds(
            async () => await browser.Page.EvaluateExpressionAsync<int>(Points) == rounds.Length, () => "a point for each row");
        Assert.Equal([1, 2, 3], rounds.SkipWhile(round => round == 0).Take(3));
        Assert.Equal(rounds.Distinct().Order(), rounds);
        Assert.Empty(browser.Errors);
    }

    [ChromiumFact]
    public async Task Mixtures_estimates_and_a_proof_that_there_is_no_equilibrium_are_shown_as_such()
    {
        var pure = new PlayerAnswer("ann", ["x"], [2], 4, new(0, [2], WouldMove: false));
        static Solution Of(Verdict verdict, PlayerAnswer player) => new(verdict, new([player], []), 1, 1, "bits");
        var solutions = new Dictionary<string, Solution>
        {
            ["mixed"] = Of(Verdict.Equilibrium, pure with { Mixture = [new(0.25, [5]), new(0.75, [1])] }),
            ["noisy"] = Of(Verdict.Estimated, pure with { Check = new(0.5, [2], WouldMove: false) { RegretError = 0.37 } }),
            ["none"] = Of(Verdict.NotFound, pure) with { NoneExists = true, Notes = ["A <note>."] },
        };
        var (url, store) = (await ServeAsync(), SqlStore.At(PathOf("served.db")));
        foreach (var (name, solution) in solutions)
        {
            (await Cbo(["solve", "rastrigin", .. Brief, "--cluster", url, "--name", name])).Exits(0);
            var finished = new Finished { Solution = StoredSolution.From(solution), Progress = new() };
            store.Execute(
                $"UPDATE journal SET message = @key WHERE manifest = 'fin1' AND persistence_id = 'run/{name}'",
                finished.ToByteArray());
        }

        await using var browser = await Chromium.OpenAsync(url, Folder);

        await browser.Shows("#verdict", "No pure equilibrium exists, proved.");
        Assert.Contains("A <note>.", await browser.TextOf("#verdict"));
        await browser.Click("#runs a[href='#noisy']");
        await browser.Shows("#answer", "standard error");
        Assert.Matches(@"\t0\.5\t0\.37", await browser.TextOf("#answer"));
        Assert.StartsWith("Estimated equilibrium", await browser.TextOf("#verdict .good"));
        await browser.Click("#runs a[href='#mixed']");
        await browser.Shows("#answer", "How each player randomizes");
        Assert.Matches(@"(?s)mean.*ann\tx\t1\t0\.75\s+ann\tx\t5\t0\.25", await browser.TextOf("#answer"));
        Assert.StartsWith("player,move,probability", await DownloadAsync(browser, "mixed", "mixtures.csv"));
        Assert.Empty(browser.Errors);
    }

    private async Task<string> DownloadAsync(Chromium browser, string run, string file)
    {
        var path = PathOf($"{run}-{file}");
        await browser.Click($"[data-file='{file}']");
        await Eventually.Holds(() => Task.FromResult(new FileInfo(path) is { Exists: true, Length: > 0 }), () => path);
        return await File.ReadAllTextAsync(path);
    }
}
