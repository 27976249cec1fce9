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
        (_, Resumed resumed) => record with { End = null, Crashes = resumed.AfterCrash ? record.Crashes + 1 : 0 },
        (_, Checkpointed checkpoint) => record with { Checkpoint = checkpoint, Crashes = 0 },
        (_, Failed { CheckpointDamaged: true }) => record with { End = stored, Checkpoint = null },
        (_, Finished or Failed or Cancelled) => record with { End = stored },
        _ => throw new InvalidDataException($"A {stored.GetType().Name} is out of place among the events of run '{id}'."),
    } with
    { Sequence = sequence };

    /// <param name="live">Whether some process has the run in hand.</param>
    public RunStatus ToStatus(bool live)
    {
        var state = End switch
        {
            Finished => RunState.Finished,
            Failed => RunState.Failed,
            Cancelled => RunState.Cancelled,
            _ => live ? RunState.Running : RunState.Interrupted,
        };
        var submitted = DateTimeOffset.UnixEpoch + TimeSpan.FromMicroseconds(Submission.UnixMicroseconds);
        return new RunStatus(Id, Submission.Game, Submission.Request.ToSettings().Method, submitted, state, Progress.ToProgress())
        {
            Verdict = (End as Finished)?.Solution.ToVerdict(),
            Error = (End as Failed)?.Reason,
        };
    }

    /// <exception cref="BadInputException">The run has not finished.</exception>
    public RunResult ToResult(bool live) => End is Finished finished
        ? new RunResult(
            Id, Submission.Game, Submission.Request.ToRequest(), finished.Solution.ToSolution(),
            TimeSpan.FromSeconds(finished.SolveSeconds))
        : throw new BadInputException($"Run '{Id}' has no result: " + End switch
        {
            Failed failed => $"it failed. {failed.Reason}",
            Cancelled => $"it was cancelled. `cbo resume {Id}` goes on with it.",
            _ when live => $"it is still running. `cbo resume {Id}` follows it to the end.",
            _ => $"it was interrupted. `cbo resume {Id}` goes on with it.",
        });
}
