using Akka.Actor;
using Cbo.Actors.Common;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Actors.Runtime;
using Cbo.Actors.Scheduling;
using Cbo.Actors.Storage;
using Google.Protobuf;

namespace Cbo.Actors.Clustering;

// The node that is asked stores a start itself, and every node's scheduler finds it there. Only a cancel is sent.
internal sealed partial class ClusterNode
{
    protected override bool IsCluster => true;

    protected override void RequireReady()
    {
        if (NotReadyReason is { } reason)
            throw new UnavailableException(reason);
    }

    protected override void RequireResources(Submitted submission)
    {
        RunQueue.RequireRoom(submission.StateBytes, _regions.Nodes);
        _regions.DemandCodeFor(submission.Request.ToRequestWithoutTables().Game);
    }

    protected override Task LaunchAsync(string id, Submitted submission, RunRecord? stored, HeldLock held) => stored is null
        ? AppendAsync(id, after: 0, submission, submission)
        : AppendAsync(id, stored.Sequence, submission, new Resumed
        {
            OnCluster = true,
            Queued = true,
            UnixMicroseconds = UnixTime.Now,
            Revision = stored.CurrentRevision,
        });

    protected override Task CancelIdleAsync(RunRecord run, HeldLock held, CancellationToken cancellation) =>
        AppendAsync(run.Id, run.Sequence, run.Submission, new Cancelled());

    protected override void RequestCancel(RunRecord run)
    {
        _node.RegionOf(run.Submission.IsSweep).Tell(new CancelRun { Run = run.Id }, _scheduler);
        _node.Interrupts.Raise(new Interrupt { Run = run.Id, Epoch = run.Epoch });
    }

    protected override RunStatus WithLiveProgress(RunStatus status) =>
        _openRuns.GetValueOrDefault(status.Id) is { Live: { } live } open && open.Stored.Submitted == status.Submitted
            ? live.Refresh(status)
            : status;

    protected override async Task<RunStatus?> NextStatusAsync(RunStatus last, CancellationToken cancellation)
    {
        await Task.Delay(2 * Poll, cancellation);
        if (!_membership.IsUp)
            RequireReady();
        return _openRuns.GetValueOrDefault(last.Id)?.Status;
    }

    private async Task AppendAsync(string id, long after, Submitted submission, IMessage stored)
    {
        try
        {
            await JournalAppender.AppendAsync(_membership.System, RunId.ToPersistenceId(id), after, submission.Tag(stored));
        }
        catch (Exception e)
        {
            throw new UnavailableException(Store.Explain(e));
        }

        _scheduler.Tell(new Scheduler.Wake());
    }
}
