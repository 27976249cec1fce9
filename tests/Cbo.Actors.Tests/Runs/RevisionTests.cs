using System.Collections.Concurrent;
using Cbo.Actors.Hosting;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Actors.Runtime;
using Cbo.Solving;
using Google.Protobuf;

namespace Cbo.Actors.Tests.Runs;

/// <summary>Runs of another revision than this build's, made by rewriting the revision in their events.</summary>
public sealed class RevisionTests : IDisposable
{
    private static readonly int Current = Methods.RevisionFor(HashingMethod.Request);

    private readonly TestStore _store = new();
    private readonly HashingMethod _method = new();

    public void Dispose() => _store.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task An_older_run_starts_again_once_and_never_loads_its_old_checkpoint(bool checkpointsBeforeSecondCrash)
    {
        await InterruptAsync(revision: 0);
        _store.Sql("UPDATE snapshot SET snapshot = x'ffff'");
        var gate = new RoundGate(checkpointsBeforeSecondCrash ? 10 : 0);
        await using (var first = await _store.OpenAsync(_method.Options with { Link = gate.Link }))
        {
            Assert.Contains("Resuming starts it again", (await first.StatusAsync("a", default)).Notice);
            Assert.Contains("was started again", (await first.SubmitAsync(HashingMethod.Request, "a", default)).Notice);
            await Wait.Until(() => gate.Reached && _store.Store.Get("a").Checkpoint is not null == checkpointsBeforeSecondCrash);
        }

        var (played, done) = (new ConcurrentBag<long>(), _store.Store.Get("a").Progress.Done);
        await using var runs = await _store.OpenAsync((_method with { OnPlay = (_, round) => played.Add(round) }).Options);
        await runs.ResumeAsync("a", default);

        Assert.Equal(_method.DirectFingerprint(), (await runs.SolutionOf("a")).Fingerprint);
        Assert.Equal((checkpointsBeforeSecondCrash, done + 1), (done > 0, played.Min()));
        Assert.Contains("was started again", (await runs.StatusAsync("a", default)).Notice);
        Assert.Equal(0, _store.SnapshotCount);
    }

    [Fact]
    public async Task A_newer_run_is_refused_and_left_as_it_is()
    {
        await InterruptAsync(Current + 1);
        var before = _store.Store.Heads();
        await using var runs = await _store.OpenAsync(_method.Options);

        var resuming = await Assert.ThrowsAsync<BadInputException>(() => runs.ResumeAsync("a", default));
        var attaching = await Assert.ThrowsAsync<BadInputException>(() => runs.SubmitAsync(HashingMethod.Request, "a", default));

        var reason = $"It needs revision {Current + 1} of the method, and this cbo has revision {Current}. Upgrade cbo";
        Assert.All([resuming.Message, attaching.Message, (await runs.StatusAsync("a", default)).Notice], text =>
            Assert.Contains(reason, text));
        Assert.Equal(before, _store.Store.Heads());
    }

    [Fact]
    public async Task An_older_node_that_is_handed_a_newer_run_fails_it_and_keeps_its_checkpoint()
    {
        await InterruptAsync(Current + 1);
        var (checkpoint, options) = (_store.Store.Get("a").Checkpoint, _method.Options);
        await using var engine = new EmbeddedEngine(_store.Store, 1, options, new MethodCache(options), _store.Open(options));
        var live = new LiveRun(new StartRun { Run = "a" });

        engine.Supervise(live);
        await live.Ended.Task.WaitAsync(Wait.Timeout);

        var run = _store.Store.Get("a");
        Assert.Contains($"the run needs revision {Current + 1}", Assert.IsType<Failed>(run.End).Reason);
        Assert.Equal((Current + 1, checkpoint), (run.Revision, run.Checkpoint));
    }

    private async Task InterruptAsync(int revision)
    {
        await _store.InterruptAsync(_method);
        var run = _store.Store.Get("a");
        (run.Submission.Request.Revision, run.Checkpoint!.Revision) = (revision, revision);
        _store.Sql($"UPDATE journal SET message = x'{Hex(run.Submission)}' WHERE sequence_number = 1");
        _store.Sql($"UPDATE journal SET message = x'{Hex(run.Checkpoint)}' WHERE manifest = 'chk1'");

        static string Hex(IMessage stored) => Convert.ToHexString(stored.ToByteArray());
    }
}
