namespace Cbo.Node.Tests.Api;

public sealed class LimitTests : ApiSandbox
{
    [Fact]
    public async Task Requests_beyond_the_limit_are_told_to_try_again_while_probes_and_members_answer()
    {
        var (entered, released) = (new TaskCompletionSource<bool>(), new TaskCompletionSource());
        var runs = new MeddledRuns(await RunsAsync(), _ =>
        {
            entered.TrySetResult(Thread.CurrentThread.IsThreadPoolThread);
            return released.Task;
        });
        var url = await ServeAsync(Loopback with { RequestsAtOnce = 1 }, runs);

        var held = Curl("GET", $"{url}/v1/runs");
        Assert.False(await entered.Task);
        var refused = (await Curl("GET", $"{url}/v1/runs")).Exits(503);
        foreach (var path in new[] { "health", "ready", "metrics", "v1/members" })
            (await Curl("GET", $"{url}/{path}")).Exits(200);
        released.SetResult();

        Assert.Contains("Retry-After", refused.Error);
        (await held).Exits(200);
    }

    [Fact]
    public async Task A_sweep_with_no_valid_cell_is_refused_and_not_stored()
    {
        var url = $"{await ServeAsync()}/v1/runs";

        Assert.Contains("No cell can be solved", (await Curl("POST", $"{url}?game=rastrigin&vary=players=-1,0")).Exits(400).Out);
        Assert.Empty((await Curl("GET", url)).Json.AsArray());
    }

    [Fact]
    public async Task The_list_of_runs_comes_in_pages()
    {
        var url = $"{await ServeAsync()}/v1/runs";
        foreach (var name in "c a b".Split(' '))
            (await Curl("POST", $"{url}?name={name}&game=rastrigin&method=paper&particles=10&steps=1")).Exits(202);
        static IEnumerable<string> Names(Outcome page) => page.Exits(200).Json.AsArray().Select(run => (string)run!["run"]!);

        var (first, second) = (await Curl("GET", $"{url}?limit=2"), await Curl("GET", $"{url}?after=a&limit=2"));

        Assert.Equal(["c", "a"], Names(first));
        Assert.Contains("Link: <?after=a&limit=2>; rel=\"next\"", first.Error);
        Assert.Equal(["b"], Names(second));
        Assert.DoesNotContain("Link", second.Error);
        (await Curl("GET", $"{url}?after=none")).Exits(404);
        (await Curl("GET", $"{url}?limit=0")).Exits(400);
    }
}
