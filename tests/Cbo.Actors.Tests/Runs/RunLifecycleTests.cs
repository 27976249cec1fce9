using System.Collections.Concurrent;
using Cbo.Actors.Hosting;
using Cbo.Actors.Runs;
using Cbo.Model;
using Cbo.Rounds;
using Cbo.Solving;

namespace Cbo.Actors.Tests.Runs;

public sealed class RunLifecycleTests : IDisposable
{
    private static readonly SolveRequest Request = HashingMethod.Request;

    private readonly TestStore _store = new();
    private readonly HashingMethod _method = new();

    public void Dispose() => _store.Dispose();

    [Theory]
    [InlineData("paper", 1)]
    [InlineData("paper", 2)]
    [InlineData("adaptive", 2)]
    public async Task A_real_game_that_is_interrupted_gives_the_direct_engines_solution(string method, int threads)
    {
        var settings = new SolverSettings { Method = Enum.Parse<MethodKind>(method, true), Particles = 203, Steps = 300 };
        var request = new SolveRequest(new GameSource("oligopoly", null), settings);
        var direct = DirectEngine.Run(TestOptions.Local.Build(request).Method, new DirectOptions(1), default).Solution;
        await _store.InterruptAsync(request, TestOptions.Local, direct.Rounds / 2);
        await using var runs = await _store.OpenAsync(TestOptions.Local, threads);

        await runs.ResumeAsync("a", default);

        Assert.Equivalent(direct, await runs.SolutionOf("a"), strict: true);
    }

    [Fact]
    public async Task An_interrupted_run_goes_on_from_its_checkpoint_and_then_frees_it()
    {
        await _store.InterruptAsync(_method);
        var played = new ConcurrentBag<long>();
        await using var runs = await _store.OpenAsync((_method with { OnPlay = (_, round) => played.Add(round) }).Options);
        var stopped = await runs.StatusAsync("a", default);
        Assert.Equal(RunState.Interrupted, stopped.State);
        Assert.InRange(stopped.Progress.Done, 1, 25);

        await runs.ResumeAsync("a", default);

        Assert.Equal(_method.DirectFingerprint(), (await runs.SolutionOf("a")).Fingerprint);
        Assert.Equal(stopped.Progress.Done + 1, played.Min());
        Assert.Equal(0, _store.SnapshotCount);
    }

    [Fact]
    public async Task A_second_process_attaches_to_a_live_run_and_cannot_take_or_delete_it()
    {
        var gate = new RoundGate(10);
        await using var owner = await _store.OpenAsync(_method.Options with { Link = gate.Link });
        await using var other = await _store.OpenAsync((_method with { OnPlay = (_, _) => Assert.Fail("It played.") }).Options);
        await owner.SubmitAsync(Request, "a", default);

        Assert.Equal(RunState.Running, (await other.SubmitAsync(Request, "a", default)).State);
        Assert.Equal(RunState.Running, (await other.ResumeAsync("a", default)).State);
        var refusal = await Assert.ThrowsAsync<BadInputException>(() => other.DeleteAsync("a", default));
        Assert.Contains("Cancel it first", refusal.Message, StringComparison.Ordinal);
        gate.Open();

        Assert.Equal(_method.DirectFingerprint(), (await other.SolutionOf("a")).Fingerprint);
        Assert.Equal(0, _store.Sql("SELECT count(*) FROM journal WHERE manifest = 'res1'"));
    }

    [Fact]
    public async Task A_second_process_cancels_a_live_run_which_can_then_be_resumed()
    {
        await using var owner = await _store.OpenAsync(_method.Options with { Link = new RoundGate(10).Link });
        await using var other = await _store.OpenAsync(_method.Options);
        await owner.SubmitAsync(Request, "a", default);

        Assert.Equal(RunState.Cancelled, (await other.CancelAsync("a", default)).State);
        Assert.Equal(RunState.Cancelled, (await owner.EndOf("a")).State);

        await other.ResumeAsync("a", default);
        Assert.Equal(_method.DirectFingerprint(), (await other.SolutionOf("a")).Fingerprint);
    }

    [Fact]
    public async Task An_interrupted_run_can_be_cancelled_and_deleted_and_its_name_used_again()
    {
        await _store.InterruptAsync(_method);
        await using var runs = await _store.OpenAsync(_method.Options);

        Assert.Equal(RunState.Cancelled, (await runs.CancelAsync("a", default)).State);
        await Assert.ThrowsAsync<BadInputException>(() => runs.ResultAsync("a", default));
        await runs.DeleteAsync("a", default);
        Assert.Empty(await runs.ListAsync(default));
        Assert.Equal(0, _store.SnapshotCount);

        await runs.SubmitAsync(Request with { Settings = new SolverSettings { Seed = 1 } }, "a", default);
        Assert.Equal(RunState.Finished, (await runs.EndOf("a")).State);
    }

    [Fact]
    public async Task Deleting_a_run_gives_its_space_back()
    {
        await _store.InterruptAsync(new HashingMethod(PartCount: 2, Rounds: 4) { StateWords = 200_000 });
        const string Bytes = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size";
        Assert.True(_store.Sql(Bytes) > 3_000_000);
        await using var runs = await _store.OpenAsync();

        await runs.DeleteAsync("a", default);

        Assert.True(_store.Sql(Bytes) < 300_000);
    }

    [Fact]
    public async Task A_name_never_repeats_work_and_refuses_other_input()
    {
        var plays = 0;
        var counting = _method with { OnPlay = (_, _) => Interlocked.Increment(ref plays) };
        await using var runs = await _store.OpenAsync(counting.Options);
        await runs.SubmitAsync(Request, "märkte", default);
        await runs.EndOf("märkte");

        Assert.Equal(RunState.Finished, (await runs.SubmitAsync(Request, "märkte", default)).State);
        Assert.Equal(RunState.Finished, (await runs.ResumeAsync("märkte", default)).State);
        Assert.Equal(4 * 50, plays);
        var refusal = await Assert.ThrowsAsync<BadInputException>(
            () => runs.SubmitAsync(Request with { Settings = new SolverSettings { Seed = 1 } }, "märkte", default));
        Assert.Contains("seed = 0, not 1", refusal.Message, StringComparison.Ordinal);
        await Assert.ThrowsAsync<BadInputException>(() => runs.CancelAsync("märkte", default));
    }

    [Fact]
    public async Task The_owner_follows_rounds_that_no_checkpoint_holds_yet()
    {
        var options = _method.Options with { Link = new RoundGate(10).Link, Checkpoints = TestOptions.CheckpointsOnDemand };
        await using var owner = await _store.OpenAsync(options);
        await using var other = await _store.OpenAsync();
        await owner.SubmitAsync(Request, "a", default);

        var live = await owner.EndOf("a", status => status.Progress.Done == 10);

        Assert.Equal(10, live.Progress.Done);
        Assert.Equal(new Progress(0, 50, null), (await other.StatusAsync("a", default)).Progress);
    }

    [Fact]
    public async Task Runs_go_on_side_by_side_and_are_listed_oldest_first()
    {
        await using var runs = await _store.OpenAsync(_method.Options);
        string[] names = ["b", "B", "a"];
        foreach (var name in names)
            await runs.SubmitAsync(Request, name, default);

        foreach (var name in names)
            Assert.Equal(_method.DirectFingerprint(), (await runs.SolutionOf(name)).Fingerprint);
        Assert.Equal(names, (await runs.ListAsync(default)).Select(run => run.Id));
    }

    [Fact]
    public async Task A_run_builds_its_method_once()
    {
        var builds = 0;
        await using var runs = await _store.OpenAsync(TestOptions.Local with { Build = _ => ($"Build {++builds}", _method) });

        await runs.SubmitAsync(Request, "a", default);

        Assert.Equal(RunState.Finished, (await runs.EndOf("a")).State);
        Assert.Equal(1, builds);
    }

    [Fact]
    public async Task A_method_that_the_caller_hands_over_is_not_built_again()
    {
        var node = TestOptions.Local with { Build = _ => throw new InvalidOperationException("It was built.") };
        var options = new EmbeddedOptions(_store.Store.Path, 1) { Node = node, Compiled = (Request, "Hashing", _method) };
        await using var runs = await EmbeddedRuns.OpenAsync(options, default);

        await runs.SubmitAsync(Request, "a", default);

        Assert.Equal(_method.DirectFingerprint(), (await runs.SolutionOf("a")).Fingerprint);
    }

    [Fact]
    public async Task The_time_limit_ends_an_endless_run()
    {
        await using var runs = await _store.OpenAsync((_method with { Rounds = long.MaxValue }).Options);

        await runs.SubmitAsync(Request with { Settings = new SolverSettings { TimeLimitSeconds = 0.05 } }, "a", default);

        Assert.Equal(RunState.Finished, (await runs.EndOf("a")).State);
        Assert.True((await runs.ResultAsync("a", default)).SolveTime.TotalSeconds >= 0.05);
    }

    [Fact]
    public async Task Closing_does_not_wait_for_a_round_that_never_ends()
    {
        var playing = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var release = new TaskCompletionSource();
        var stuck = _method with
        {
            OnPlay = (_, _) =>
            {
                playing.TrySetResult();
                release.Task.Wait();
            },
        };
        var runs = await _store.OpenAsync(stuck.Options);
        await runs.SubmitAsync(Request, "a", default);
        await playing.Task.WaitAsync(Wait.Timeout);

        await runs.DisposeAsync().AsTask().WaitAsync(Wait.Timeout);

        await using var next = await _store.OpenAsync();
        Assert.Equal(RunState.Interrupted, (await next.StatusAsync("a", default)).State);
        release.SetResult();
    }

    [Theory]
    [InlineData("")]
    [InlineData("../a")]
    [InlineData("-a")]
    [InlineData("a'; DROP TABLE journal")]
    [InlineData("a\u001b[2J")]
    public async Task A_name_that_is_not_plain_is_refused(string name)
    {
        await using var runs = await _store.OpenAsync(_method.Options);

        var refusal = await Assert.ThrowsAsync<BadInputException>(() => runs.SubmitAsync(Request, name, default));

        Assert.StartsWith("A run's name is", refusal.Message, StringComparison.Ordinal);
        var deleting = await Assert.ThrowsAsync<BadInputException>(() => runs.DeleteAsync(name, default));
        Assert.Equal(refusal.Message, deleting.Message);
    }

    [Fact]
    public async Task Reading_and_bad_input_create_nothing()
    {
        await using var runs = await _store.OpenAsync();

        Assert.Empty(await runs.ListAsync(default));
        await Assert.ThrowsAsync<BadInputException>(() => runs.StatusAsync("a", default));
        await Assert.ThrowsAsync<BadInputException>(() => runs.ResultAsync("a", default));
        await Assert.ThrowsAsync<BadInputException>(() => runs.ResumeAsync("a", default));
        await Assert.ThrowsAsync<BadInputException>(() => runs.CancelAsync("a", default));
        await Assert.ThrowsAsync<BadInputException>(() => runs.DeleteAsync("a", default));
        await Assert.ThrowsAsync<BadInputException>(
            () => runs.SubmitAsync(Request with { Game = new GameSource("g.toml", "not a game") }, "a", default));

        Assert.Empty(Directory.GetFileSystemEntries(_store.Folder));
    }
}
