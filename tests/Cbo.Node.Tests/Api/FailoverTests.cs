using Cbo.Actors.Runs;
using Cbo.Node.Client;
using Cbo.Solving;

namespace Cbo.Node.Tests.Api;

public sealed class FailoverTests : ApiSandbox
{
    private static readonly SolveRequest Long =
        new(new("rastrigin", null), new() { Method = MethodKind.Paper, Particles = 100, Steps = 1_000_000_000_000 });

    [Fact]
    public async Task A_run_whose_acceptance_was_lost_is_not_submitted_twice()
    {
        var losing = await ServeAsync(runs: new MeddledRuns(await RunsAsync(), _ => throw new UnavailableException("Lost.")));

        (await Cbo(["solve", "rastrigin", .. Brief, "--cluster", $"{DeadUrl},{losing}", "--cluster", await ServeAsync()]))
            .Exits(0);

        Assert.Single(await (await RunsAsync()).ListAsync(default));
        Assert.Equal(2, Log.Count(line => line.Contains("Request starting HTTP/1.1 POST")));
    }

    [Fact]
    public async Task A_delete_whose_answer_was_lost_succeeds()
    {
        var losing = await ServeAsync(runs: new MeddledRuns(await RunsAsync(), _ => throw new UnavailableException("Lost.")));
        var sound = await ServeAsync();
        (await Cbo(["solve", "rastrigin", .. Brief, "--name", "old", "--cluster", sound])).Exits(0);

        (await Cbo("delete", "old", "--cluster", $"{losing},{sound}")).Exits(0);
        (await Cbo("delete", "old", "--cluster", $"{DeadUrl},{sound}")).IsRefused("There is no run");
    }

    [Fact]
    public async Task A_follower_moves_on_when_its_node_stops()
    {
        var first = await ServeAsync();
        await using var client = ClientOf(first, await ServeAsync());
        var id = (await client.SubmitAsync(Long, null, default)).Id;
        await using var statuses = client.FollowAsync(id, default).GetAsyncEnumerator();
        Assert.True(await statuses.MoveNextAsync());

        await StopAsync(first);
        await (await RunsAsync()).CancelAsync(id, default);

        while (statuses.Current.State != RunState.Cancelled)
            Assert.True(await statuses.MoveNextAsync());
    }

    [Fact]
    public async Task A_run_without_news_keeps_its_stream_alive()
    {
        var id = (await (await RunsAsync()).SubmitAsync(Long, null, default)).Id;
        var answers = 1;
        var stalled = new MeddledRuns(await RunsAsync(), gone => Task.Delay(answers-- > 0 ? 0 : Timeout.Infinite, gone));
        await using var client = new ClusterClient(new([new(await ServeAsync(runs: stalled))], _ => { }));
        using var patience = new CancellationTokenSource(Eventually.Patience);

        await using var statuses = client.FollowAsync(id, patience.Token).GetAsyncEnumerator();

        Assert.True(await statuses.MoveNextAsync());
        Assert.Equal(RunState.Running, statuses.Current.State);
    }

    [Fact]
    public async Task A_node_that_never_answers_is_passed_over()
    {
        var frozen = new MeddledRuns(await RunsAsync(), cancellation => Task.Delay(Timeout.Infinite, cancellation));
        await using var client = ClientOf(await ServeAsync(runs: frozen), await ServeAsync());

        Assert.Equal(RunState.Running, (await client.SubmitAsync(Long, null, default)).State);
        Assert.Single(await client.ListAsync(default));
    }

    [Fact]
    public async Task An_outage_is_ridden_out_with_one_word_to_the_user()
    {
        var refusals = 3;
        var flaky = new MeddledRuns(
            await RunsAsync(),
            _ => refusals-- > 0 ? throw new UnavailableException("The database is away.") : Task.CompletedTask);

        var listed = (await Cbo("runs", "--json", "--cluster", await ServeAsync(runs: flaky))).Exits(0);

        Assert.Single(listed.Error.Split('\n'), line => line.Contains("The database is away."));
        Assert.Empty(listed.Json.AsArray());
    }

    [Fact]
    public async Task An_outage_that_outlasts_the_patience_is_reported()
    {
        var url = await ServeAsync(runs: new MeddledRuns(await RunsAsync(), _ => throw new UnavailableException("No quorum.")));
        await using var client = new ClusterClient(new([new(url)], _ => { }) { OutageLimit = TimeSpan.Zero });

        Assert.Contains("No quorum.", (await Assert.ThrowsAsync<UnavailableException>(() => client.ListAsync(default))).Message);
    }

    private static ClusterClient ClientOf(params string[] urls) =>
        new(new([.. urls.Select(url => new Uri(url))], _ => { }) { ResponseTimeout = TimeSpan.FromSeconds(3) });
}
