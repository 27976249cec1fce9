using Cbo.Actors.Hosting;
using Cbo.Actors.Runs;

namespace Cbo.Actors.Tests.Runs;

public sealed class RunListTests
{
    [Fact]
    public async Task Two_thousand_runs_are_listed_in_pages_at_first_and_then_with_one_query()
    {
        await using var store = new WatchedStore();
        await using var runs = new EmbeddedRuns(store, new(store.Path, 1) { Node = new HashingMethod().Options });
        await runs.SubmitAsync(HashingMethod.Request, "a", default);
        var finished = await runs.EndOf("a");
        store.Execute("""
            WITH RECURSIVE copies (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM copies WHERE n < 1999)
            INSERT INTO journal (deleted, persistence_id, sequence_number, created, manifest, message)
            SELECT deleted, persistence_id || n, sequence_number, created, manifest, message FROM copies, journal
            WHERE manifest <> 'chk1' ORDER BY n, sequence_number
            """);
        var calls = 0;
        store.BeforeCall = () => Interlocked.Increment(ref calls);

        var first = await runs.ListAsync(default);
        var callsAtFirst = Interlocked.Exchange(ref calls, 0);

        Assert.Equal(first, await runs.ListAsync(default));
        Assert.Equal((21, 1), (callsAtFirst, calls));
        Assert.Equal([finished, .. Enumerable.Range(1, 1999).Select(n => finished with { Id = $"a{n}" })], first);
    }

    [Fact]
    public async Task The_list_follows_a_run_through_its_states()
    {
        using var disk = new TestStore();
        var (method, gate) = (new HashingMethod(), new RoundGate(0));
        await disk.InterruptAsync(method);
        await using var runs = await disk.OpenAsync(method.Options with { Link = gate.Link });
        async Task<RunState> StateAsync() => Assert.Single(await runs.ListAsync(default)).State;

        Assert.Equal(RunState.Interrupted, await StateAsync());
        await runs.ResumeAsync("a", default);
        Assert.Equal(RunState.Running, await StateAsync());
        gate.Open();
        await runs.EndOf("a");
        Assert.Equal(RunState.Finished, await StateAsync());
        await runs.DeleteAsync("a", default);
        Assert.Empty(await runs.ListAsync(default));
    }
}
