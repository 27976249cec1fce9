using Cbo.Actors.Protocol;
using Cbo.Solving;
using Google.Protobuf;
using static System.FormattableString;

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

    /// <summary>The method revision that last computed it, and so that of its checkpoint.</summary>
    public int Revision { get; private init; } = RevisionOf(Submission.Request.Revision);

    /// <summary>The method revision that this build has for the request.</summary>
    public int CurrentRevision => Methods.RevisionFor(Submission.Request.ToRequestWithoutTables());

    /// <summary>The incarnation whose blobs hold its tables.</summary>
    public string TableOwner => Submission.TableOwner is "" ? Incarnation : Submission.TableOwner;

    /// <summary>Names its checkpoints and blobs, and keeps them apart from those of a deleted run of the same name.</summary>
    public string Incarnation => Invariant($"{Id}/{Submission.UnixMicroseconds}");

    /// <summary>
    /// The number of an epoch that begins at the last event. The journal lets only one writer have that event, and
    /// the time of submission puts it past the epochs of any deleted run of the same name.
    /// </summary>
    public long Epoch => Submission.UnixMicroseconds + Sequence;

    public StoredProgress Progress =>
        (End as Finished)?.Progress ?? Checkpoint?.Progress ?? new StoredProgress { Total = Submission.TotalRounds };

    private string NewerRevision =>
        Invariant($"It needs revision {Revision} of the method, and this cbo has revision {CurrentRevision}. ")
        + "Upgrade cbo, and resume it.";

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
            Revision = RevisionOf(resumed.Revision),

            // A sweep's checkpoint holds only its progress.
            Checkpoint = RevisionOf(resumed.Revision) == record.Revision || record.Submission.IsSweep ? record.Checkpoint : null,
        },
        (_, Checkpointed checkpoint) => record with
        {
            Checkpoint = checkpoint,
            Crashes = 0,
            Rollbacks = 0,
            IsQueued = false,
            Revision = RevisionOf(checkpoint.Revision),
        },
        (_, Failed { CheckpointDamaged: true }) => record with { End = stored, Checkpoint = null },
        (_, Finished or Failed or Cancelled) => record with { End = stored },
        _ => throw new InvalidDataException($"A {stored.GetType().Name} is out of place among the events of run '{id}'."),
    } with
    { Sequence = sequence };

    /// <param name="live">Whether a process or a cluster is computing the run.</param>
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
            Notice = RevisionNotice(),
        };
    }

    /// <exception cref="BadInputException">The submission is not this run's.</exception>
    public void RequireSame(Submitted? submission)
    {
        if (submission is not null && Submission.Request.DifferenceFrom(submission.Request) is { } difference)
            throw new BadInputException($"The name '{Id}' belongs to a run with {difference}. Choose another, or delete it.");
    }

    /// <exception cref="BadInputException">This build can't go on with the run.</exception>
    public void RequireKnownRevision()
    {
        if (Revision > CurrentRevision)
            throw new BadInputException($"Run '{Id}' can't go on here. {NewerRevision}");
    }

    /// <exception cref="BadInputException">The run has finished or failed.</exception>
    public void RequireCancellable()
    {
        if (End is Finished or Failed)
            throw new BadInputException($"Run '{Id}' has already {(End is Finished ? "finished" : "failed")}.");
    }

    public BadInputException StillRunning() => new($"Run '{Id}' is still {(IsQueued ? "queued" : "running")}. Cancel it first.");

    public BadInputException NoResult(bool live) => new($"Run '{Id}' has no result: " + End switch
    {
        Finished => "it is a sweep, which has cells.",
        Failed failed => $"it failed. {failed.Reason}",
        Cancelled => "it was cancelled. Resume it to go on.",
        _ when live => $"it is still {(IsQueued ? "queued" : "running")}. Resume it to follow it to the end.",
        _ => "it was interrupted. Resume it to go on.",
    });

    /// <summary>Version 0.1 stored no revisions.</summary>
    private static int RevisionOf(int stored) => Math.Max(1, stored);

    private string? RevisionNotice()
    {
        var (first, next) = (RevisionOf(Submission.Request.Revision), End is Finished ? Revision : CurrentRevision);
        if (next < Revision)
            return NewerRevision;
        if (next == first)
            return null;

        var begun = Invariant($"An older cbo began it, with revision {first} of the method. ");
        return begun + (Submission.IsSweep, next == Revision) switch
        {
            (true, true) => Invariant($"The cells that were finished then are kept, and the rest come from revision {next}."),
            (true, false) => Invariant($"Resuming keeps its finished cells, and the rest will come from revision {next}."),
            (false, true) => Invariant($"It was started again from its stored input, with revision {next}."),
            (false, false) => Invariant($"Resuming starts it again from its stored input, with revision {next}."),
        };
    }
}
