using System.Diagnostics;
using System.Runtime.CompilerServices;
using Akka.Actor;
using Cbo.Actors.Common;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Actors.Scheduling;
using Cbo.Actors.Storage;
using Cbo.Solving;
using Cbo.Sweeps;
using Google.Protobuf;

namespace Cbo.Actors.Clustering;

// Requests and results go through the store, on the node that was asked. Only a cancel goes to a barrier.
internal sealed partial class ClusterNode
{
    private static readonly TimeSpan ChangeWait = TimeSpan.FromSeconds(45);

    public async Task<RunStatus> SubmitAsync(SolveRequest request, string? name, CancellationToken cancellation)
    {
        var id = name is null ? RunId.New() : RunId.Checked(name);
        var submission = await Task.Run(() => _node.Methods.Submit(request), cancellation);
        submission.OnCluster = true;
        return await EnqueueAsync(id, submission, cancellation);
    }

    public Task<RunStatus> ResumeAsync(string id, CancellationToken cancellation) => EnqueueAsync(id, null, cancellation);

    public async IAsyncEnumerable<RunStatus> FollowAsync(string id, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var status = await StatusAsync(id, cancellation);
        yield return status;
        while (status.State is RunState.Queued or RunState.Running)
        {
            await Task.Delay(2 * Poll, cancellation);
            if (!_membership.IsUp && NotReadyReason is { } reason)
                throw new UnavailableException(reason);

            var next = _board.GetValueOrDefault(id)?.Status ?? await StatusAsync(id, cancellation);
            if (next != status)
                yield return status = next;
        }
    }

    public Task<IReadOnlyList<RunStatus>> ListAsync(CancellationToken cancellation) => UsingStore<IReadOnlyList<RunStatus>>(
        () => [.. _store.RunIds().Select(id => _store.Find(id)).OfType<RunRecord>().Select(StatusOf)], cancellation);

    public Task<RunStatus> StatusAsync(string id, CancellationToken cancellation) =>
        UsingStore(() => StatusOf(_store.Get(id)), cancellation);

    public async Task<RunResult> ResultAsync(string id, CancellationToken cancellation)
    {
        var record = await UsingStore(() => _store.Get(id), cancellation);
        return record.ToResult(await UsingStore(() => IsLive(record), cancellation));
    }

    public Task<SweepInput> SweepAsync(string id, CancellationToken cancellation) =>
        UsingStore(() => _store.InputOf(id), cancellation);

    public Task<IReadOnlyList<RowBatch>> BatchesAsync(string id, RowRange after, CancellationToken cancellation) =>
        UsingStore(() => _store.BatchesOf(id, after), cancellation);

    public async Task<RunStatus> CancelAsync(string id, CancellationToken cancellation)
    {
        await ChangeAsync(id, StepFor, cancellation);
        return await StatusAsync(id, cancellation);

        Func<Task>? StepFor(RunRecord? record)
        {
            (record ?? throw _store.Unknown(id)).RequireCancellable();
            if (record.End is not null)
                return null;
            if (!record.OnCluster)
            {
                return _store.IsLocked(id)
                    ? throw new BadInputException($"Run '{id}' belongs to a process outside the cluster. Reach it with --store.")
                    : () => AppendAsync(record, new Cancelled());
            }

            return () =>
            {
                _node.RegionOf(record.Submission.IsSweep).Tell(new CancelRun { Run = id }, _scheduler);
                return Task.CompletedTask;
            };
        }
    }

    public async Task DeleteAsync(string id, CancellationToken cancellation)
    {
        await UsingStore(() => _store.Get(id), cancellation);
        await ChangeAsync(id, StepFor, cancellation);

        Func<Task>? StepFor(RunRecord? record) =>
            record is null ? null
            : IsLive(record) ? throw record.StillRunning()
            : () => Task.Run(() => _store.Delete(record), CancellationToken.None);
    }

    private static async Task<T> UsingStore<T>(Func<T> work, CancellationToken cancellation)
    {
        try
        {
            return await Task.Run(work, cancellation);
        }
        catch (RunFailedException e)
        {
            throw new UnavailableException(e.Message);
        }
    }

    /// <summary>What a step depends on. A running barrier's checkpoints do not change it.</summary>
    private static (string?, bool?, bool?) Standing(RunRecord? run) => (run?.Incarnation, run?.End is null, run?.OnCluster);

    private async Task<RunStatus> EnqueueAsync(string id, Submitted? submission, CancellationToken cancellation)
    {
        var stored = false;
        await ChangeAsync(id, StepFor, cancellation);
        return await StatusAsync(id, cancellation);

        Func<Task>? StepFor(RunRecord? record)
        {
            record?.RequireSame(submission);
            if (record is not null && (stored || record.End is Finished || IsLive(record)))
                return null;

            var job = record?.Submission ?? submission ?? throw _store.Unknown(id);
            RunQueue.RequireRoom(job.StateBytes, _regions.Nodes);
            _regions.DemandCodeFor(job.Request.ToRequest().Game);
            return async () =>
            {
                await (record is null
                    ? JournalAppender.AppendAsync(_membership.System, RunId.ToPersistenceId(id), after: 0, job.Tag(job))
                    : AppendAsync(record, new Resumed { OnCluster = true, Queued = true, UnixMicroseconds = UnixTime.Now }));
                stored = true;
            };
        }
    }

    /// <summary>Takes the step that the run's record calls for, under its lock, until it calls for none.</summary>
    private async Task ChangeAsync(string id, Func<RunRecord?, Func<Task>?> stepFor, CancellationToken cancellation)
    {
        RunId.Checked(id);
        for (var (waiting, tries) = (Stopwatch.StartNew(), 0); waiting.Elapsed < ChangeWait; tries++)
        {
            if (NotReadyReason is { } reason)
                throw new UnavailableException(reason);

            var record = await UsingStore(() => _store.Find(id), cancellation);
            if (await UsingStore(() => stepFor(record), cancellation) is not { } step)
            {
                _scheduler.Tell(new Scheduler.Wake());
                return;
            }

            await Task.Delay(Math.Min(tries, 10) * Poll, cancellation);
            using var taken = await UsingStore(() => _store.TryLock(id), cancellation);
            if (taken is null || Standing(await UsingStore(() => _store.Find(id), cancellation)) != Standing(record))
                continue;

            try
            {
                await step();
            }
            catch (Exception e)
            {
                throw new UnavailableException(e is RunFailedException ? e.Message : _store.Explain(e));
            }
        }

        throw new UnavailableException($"Run '{id}' does not answer, since the cluster is recovering. Try again.");
    }

    private Task AppendAsync(RunRecord run, IMessage stored) =>
        JournalAppender.AppendAsync(_membership.System, RunId.ToPersistenceId(run.Id), run.Sequence, run.Submission.Tag(stored));

    private bool IsLive(RunRecord record) => record.End is null && (record.OnCluster || _store.IsLocked(record.Id));

    private RunStatus StatusOf(RunRecord record)
    {
        var status = record.ToStatus(IsLive(record));
        return status.State == RunState.Running && _board.GetValueOrDefault(record.Id)?.Status is { } live
            && live.Submitted == status.Submitted && live.Progress.Done > status.Progress.Done
                ? status with { Progress = live.Progress }
                : status;
    }
}
