using System.Text;
using System.Threading.Channels;
using Cbo.Actors.Runs;

namespace Cbo.Node.Tests.Api;

public sealed class SubmissionTests : ApiSandbox
{
    private const string Player = "\n[[players]]\nvariables.x = { min = 0, max = 1 }\nminimize = 'x'\n";

    [Fact]
    public async Task A_submission_past_a_limit_is_refused_with_the_limit_and_stores_nothing()
    {
        static string Ones(int count) => $"[{string.Join(',', Enumerable.Repeat(1, count))}]";
        var runs = $"{await ServeAsync()}/v1/runs";
        var columns = string.Join(',', Enumerable.Range(0, 11).Select(k => $"\"c{k}\": {Ones(1_000_000)}"));
        (string Body, string Cause)[] excesses =
        [
            (new string('#', 9 << 20), "'game.toml' is larger than the limit of 8 MB"),
            ($$"""{"text": "{{new string('#', 9 << 20)}}"}""", "submission:1:10: This text is larger than the limit of 8 MB"),
            ("{\"set\":\n" + new string('[', 100_000), "submission:2:33: Lists and objects are nested more deeply"),
            ($$"""{"profile": {{Ones(1_100_000)}}}""", "more items than the limit of 1,048,576"),
            ($$$"""{"columns": { {{{columns}}} }}""", "more values than the limit of 10,000,000"),
            ($$$"""{"game": "rastrigin", "set": {"shift": {{{Ones(1_000_000)}}} }}""", "more symbols than the limit"),
            ("""{"game": "rastrigin", "sweep": {"vary": {"spread": "1..1e12"}}}""", "cells, more than the limit"),
            ("""{"game": "rastrigin", "settings": {"particles": 1e11}}""", "particles must be a whole number from 1 to"),
        ];

        foreach (var (body, cause) in excesses)
            Assert.Contains(cause, (await Curl("POST", runs, body)).Exits(400).Text("error"));
        Assert.Empty(await (await RunsAsync()).ListAsync(default));
    }

    [Fact]
    public async Task A_game_that_the_memory_could_not_hold_is_refused_before_it_runs_out()
    {
        string[] solve = ["solve", "oligopoly", "--set", "players=300", "--set", "goods=500", .. Direct];

        (await Spawn(solve, ("DOTNET_GCHeapHardLimit", "10000000"))).IsRefused("this machine's memory", "there are 256 MB");
    }

    [Fact]
    public async Task Submissions_take_turns_and_other_requests_pass_them()
    {
        var inHand = Channel.CreateUnbounded<TaskCompletionSource>();
        var real = await RunsAsync();
        var url = await ServeAsync(Loopback with { SubmissionsAtOnce = 1 }, new MeddledRuns(real, cancellation =>
        {
            var release = new TaskCompletionSource();
            inHand.Writer.TryWrite(release);
            return release.Task.WaitAsync(cancellation);
        }));
        (await Curl("POST", $"{url}/v1/runs", "a mistake gives its place back")).Exits(400);
        var first = Curl("POST", $"{url}/v1/runs?name=first", Player);
        var held = await inHand.Reader.ReadAsync();

        var second = Curl("POST", $"{url}/v1/runs?name=second", Player);
        await Eventually.Holds(() => Task.FromResult(Log.Any(line => line.Contains("name=second"))), () => "the request");
        await Eventually.Holds(async () => (await real.StatusAsync("first", default)).State == RunState.Finished, () => "an end");
        (await Curl("GET", $"{url}/ready")).Exits(200);

        Assert.Equal(["first"], (await real.ListAsync(default)).Select(run => run.Id));
        held.SetResult();
        (await inHand.Reader.ReadAsync()).SetResult();
        Assert.All(await Task.WhenAll(first, second), answer => answer.Exits(202));
    }

    [Fact]
    public async Task A_legacy_code_page_is_named_alike_by_the_query_and_the_flag()
    {
        var runs = $"{await ServeAsync()}/v1/runs";
        var russian = CodePagesEncodingProvider.Instance.GetEncoding(1251)!.GetBytes($"name = 'Рынок'{Player}");
        var french = Encoding.Latin1.GetBytes($"name = 'Marché'{Player}");
        File.WriteAllBytes(PathOf("russian.toml"), russian);
        File.WriteAllBytes(PathOf("french.toml"), french);
        string[] solve = ["solve", "--json", .. Direct];

        Assert.StartsWith("game.toml:1:9: These letters can't be read", (await Post(runs, russian)).Exits(400).Text("error"));
        Assert.Equal("Рынок", (await Post($"{runs}?encoding=windows-1251", russian)).Exits(202).Text("game"));
        (await Cbo([.. solve, PathOf("russian.toml")])).IsRefused("russian.toml:1:9", "--encoding");
        Assert.Equal("Рынок", (await Cbo([.. solve, PathOf("russian.toml"), "--encoding", "1251"])).Exits(0).Text("game"));
        Assert.All([await Post(runs, french), await Cbo([.. solve, PathOf("french.toml")])], guessed =>
        {
            Assert.Equal("Marché", guessed.Text("game"));
            Assert.Contains("read as windows-1252", guessed.Error);
        });
    }

    [Theory]
    [InlineData("utf-8", "\uFEFF")]
    [InlineData("utf-8", "\r\n  ")]
    [InlineData("utf-16", "")]
    [InlineData("utf-16BE", "\uFEFF")]
    public async Task Json_is_recognized_however_it_was_saved(string encoding, string start)
    {
        var body = Encoding.GetEncoding(encoding).GetBytes(start + """{"name": "a", "game": "nonsmooth"}""");

        Assert.Equal("nonsmooth", (await Post($"{await ServeAsync()}/v1/runs", body)).Exits(202).Text("game"));
    }

    private async Task<Outcome> Post(string url, byte[] body)
    {
        using var content = new ByteArrayContent(body);
        using var response = await Http.PostAsync(url, content);
        return new((int)response.StatusCode, await response.Content.ReadAsStringAsync(), response.Headers.ToString());
    }
}
