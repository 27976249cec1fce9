using Cbo.Actors.Runs;

namespace Cbo.Actors.Tests.Runs;

/// <summary>A process that is asked to stop, as by Ctrl-C, stores what it has done although no checkpoint is due.</summary>
public sealed class LastCheckpointTests
{
    private const long Rounds = 2000, StoppedAfter = 7;

    [Theory]
    [InlineData(0)]
    [InlineData(8)]
    public async Task Closing_keeps_the_finished_rounds_and_the_run_resumes_to_the_same_bits(int stateWords)
    {
        using var disk = new TestStore();
        var (method, reached) = (new HashingMethod(PartCount: 2, Rounds) { StateWords = stateWords }, 0L);
        var slow = method with
        {
            OnPlay = (_, round) =>
            {
                Volatile.Write(ref reached, round);
                Thread.Sleep(20);
            },
        };
        await using (var runs = await disk.OpenAsync(
            slow.Options with { Checkpoints = TestOptions.CheckpointsOnDemand, SaveWait = Wait.Timeout }))
        {
            await runs.SubmitAsync(HashingMethod.Request, "a", default);
            await Wait.Until(() => Volatile.Read(ref reached) > StoppedAfter);
        }

        await using var again = await disk.OpenAsync(method.Options);
        var status = await again.StatusAsync("a", default);
        Assert.Equal(RunState.Interrupted, status.State);
        Assert.InRange(status.Progress.Done, StoppedAfter, reached);
        await again.ResumeAsync("a", default);
        Assert.Equal(method.DirectFingerprint(), (await again.SolutionOf("a")).Fingerprint);
    }
}
