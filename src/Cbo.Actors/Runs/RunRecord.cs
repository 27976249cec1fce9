using Cbo.Actors.Protocol;
using Cbo.Solving;
using Google.Protobuf;

namespace Cbo.Actors.Runs;

/// <summary>What a run's events add up to.</summary>
internal sealed record RunRecord(string Id, Submitted Submission)
{
    /// <summary>The journal's number of the last event.</summary>
    public long Sequence { get; private init; } = 1;

    public Checkpointed? Checkpoint { get; private init; }

    /// <summary>A <see cref="Finished"/>, <see cref="Failed"/> or <see cref="Cancelled"/>, or null until then.</summary>
    public IMessage? End { get; private init; }

    /// <summary>Crashes in a row, with no checkpoint between them.</summary>
    public int Crashes { get; private init; }

    /// <summary>Faults of any kind in a row, with no checkpoint between them.</summary>
    public int Rollbacks { get; private init; }

    /// <summary>Whether a cluster took it up last, rather than a lone process.</summary>
    public bool OnCluster { get; private init; } = Submission.OnCluster;

    public bool IsQueued { get; private init; } = Submission.OnCluster;

    /// <summary>Names its checkpoints, and keeps them apart from those of a deleted run of the same name.</summary>
    public string Incarnation => FormattableString.Invariant($"{Id}/{Submission.UnixMicroseconds}");

    /// <summary>
    /// The number of an epoch that begins at the last event. The journal lets only one writer have that event, and
    /// the time of submission puts it past the epochs of any deleted run of the same name.
    /// </summary>
    public long Epoch => Submission.UnixMicroseconds + Sequence;

    public StoredProgress Progress =>
        (End as Finished)?.Progress ?? Checkpoint?.Progress ?? new StoredProgress { Total = Submission.TotalRounds };

    public static RunRecord Apply(RunRecord? record, string id, IMessage stored, long sequence) => (record, stored) switch
    {
        (null, Submitted submitted) => new RunRecord(id, submitted),
        (null, _) => throw new InvalidDataException($"The events of run '{id}' do not begin with its submission."),
        (_, Resumed resumed) => record with
        {
            End = null,
            Crashes = resumed.AfterCrash ? record.Crashes + 1 : 0,
            Rollbacks = (record.End is null ? record.Rollbacks : 0) + (resumed.IsRollback ? 1 : 0),
            OnCluster = resumed.OnCluster,
            IsQueued = resumed.Queued,
        },
        (_, Checkpointed checkpoint) => record with { Checkpoint = checkpoint, Crashes = 0, Rollbacks = 0, IsQueued = false },
        (_, Failed { CheckpointDamaged: true }) => record with { End = stored, Checkpoint = null },
        (_, Finished or Failed or Cancelled) => record with { End = stored },
        _ => throw new InvalidDataException($"A {stored.GetType().Name} is out of place among the events of run '{id}'."),
    } with
    { Sequence = sequence };

    /// <param name="live">Whether a process or a cluster has the run in hand.</param>
    public RunStatus ToStatus(bool live)
    {
        var state = End switch
        {
            Finished => RunState.Finished,
            Failed => RunState.Failed,
            Cancelled => RunState.Cancelled,
            _ when !live => RunState.Interrupted,
            _ => IsQueued ? RunState.Queued : RunState.Running,
        };
        var submitted = UnixTime.ToDate(Submission.UnixMicroseconds);
        return new RunStatus(Id, Submission.Game, Submission.Request.ToSettings().Method, submitted, state, Progress.ToProgress())
        {
            IsSweep = Submission.IsSweep,
            Verdict = (End as Finished)?.Solution?.ToVerdict(),
            Error = (End as Failed)?.Reason,
        };
    }

    /// <exception cref="BadInputException">The submission is not this run's.</exception>
    public void RequireSame(Submitted? submission)
    {
        if (submission is not null && Submission.Request.DifferenceFrom(submission.Request) is { } difference)
            throw new BadInputException($"The name '{Id}' belongs to a run with {difference}. Choose another, or delete it.");
    }

    /// <exception cref="BadInputException">The run has finished or failed.</exception>
    public void RequireCancellable()
    {
        if (End is Finished or Failed)
            throw new BadInputException($"Run '{Id}' has already {(End is Finished ? "finished" : "failed")}.");
    }

    public BadInputException StillRunning() => new($"Run '{Id}' is still {(IsQueued ? "queued" : "running")}. Cancel it first.");

    /// <exception cref="BadInputException">The run has not finished.</exception>
    public RunResult ToResult(bool live) => End is Finished { Solution: not null } finished
        ? new RunResult(
            Id, Submission.Game, Submission.Request.ToRequest(), finished.Solution.ToSolution(),
            TimeSpan.FromSeconds(finished.SolveSeconds))
        : throw new BadInputException($"Run '{Id}' has no result: " + End switch
        {
            Finished => "it is a sweep, which has cells.",
            Failed failed => $"it failed. {failed.Reason}",
            Cancelled => "it was cancelled. Resume it to go on.",
            _ when live => $"it is still {(IsQueued ? "queued" : "running")}. Resume it to follow it to the end.",
            _ => "it was interrupted. Resume it to go on.",
        });
}
