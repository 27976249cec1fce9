using Cbo.Actors.Scheduling;

namespace Cbo.Actors.Tests.Scheduling;

public sealed class RunQueueTests
{
    /// <summary>Runs are given by size, oldest first, and a started one is negative.</summary>
    [Theory]
    [InlineData(new[] { 1, 1, 1, 1, 1 }, "0123")]
    [InlineData(new[] { 60, 60, 1 }, "0")]
    [InlineData(new[] { 60, -60 }, "1")]
    [InlineData(new[] { 101, 100 }, "1")]
    [InlineData(new[] { -60, -60, -30 }, "02")]
    [InlineData(new[] { -1, -1, -1, -1, -1, 1 }, "01234")]
    public void Started_jobs_keep_their_turn_and_the_rest_follow_in_order(int[] sizes, string admitted)
    {
        QueueEntry[] runs = [.. sizes.Select((size, index) => new QueueEntry($"{index}", Math.Abs(size), Started: size < 0))];

        Assert.Equal(admitted, string.Concat(RunQueue.Admit(runs, [new("a", 1, 50), new("b", 1, 50)]).Order()));
    }

    /// <summary>Any node may hold any run's game, so the smaller node's 50 is all that they have together.</summary>
    [Theory]
    [InlineData(new[] { 20, 20, 20 }, "01")]
    [InlineData(new[] { 30, 30 }, "0")]
    [InlineData(new[] { 500, 1 }, "0")]
    public void Compiled_games_make_runs_wait_but_keep_none_out(int[] sizes, string admitted)
    {
        QueueEntry[] runs = [.. sizes.Select((size, index) => new QueueEntry($"{index}", 0, Started: false, WorkingBytes: size))];

        Assert.Equal(admitted, string.Concat(RunQueue.Admit(runs, [new("a", 1, 50), new("b", 1, 200)]).Order()));
    }
}
