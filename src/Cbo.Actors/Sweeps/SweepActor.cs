using Akka.Actor;
using Cbo.Actors.Common;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Actors.Runtime;
using Cbo.Sweeps;
using Google.Protobuf;

namespace Cbo.Actors.Sweeps;

/// <summary>
/// Owns one sweep, and hands its rows out to workers. Each epoch begins by asking the store which rows it holds, so a
/// checkpoint only records progress.
/// </summary>
internal sealed class SweepActor(string run, SweepServices services)
    : RunEntity(run, services.Store, services.Cluster is not null, services.Options.Tick), IDisposable
{
    private SweepEpoch? _epoch;
    private TimeSpan _checkpointedAt;
    private bool _started;

    /// <summary>On a node that is leaving, it waits for its shard to be handed over.</summary>
    protected override bool IgnoresStart => _started || services.Cluster is { IncludesSelf: false };

    protected override bool OwnsSweeps => true;

    public void Dispose()
    {
        _epoch?.Dispose();
        _epoch = null;
    }

    protected override void Handle(object message)
    {
        switch (message)
        {
            case StoredRowsRead read when !IsEnding:
                Advance(_epoch = new SweepEpoch(services, Self, Record, read.Stored));
                break;
            case IEpochMessage current when current.Epoch == _epoch?.Epoch:
                Apply(_epoch, current);
                break;
            case Tick:
                Report(_epoch?.Progress ?? Record.Progress);
                _epoch?.Retry();
                Advance(_epoch);
                break;
            case CellsCancelled:
                Store(new Cancelled(), Close);
                break;
            case Status.Failure failure:
                GiveUp(failure.Cause.GetBaseException().Message);
                break;
        }
    }

    protected override void Restart(Resumed resumed)
    {
        if (ExceedsMaxRollbacks(resumed))
            Fail($"The sweep was set back {MaxRollbacks} times in a row, with no cell done in between.");
        else
            Resume(resumed, Begin);
    }

    protected override void Cancel()
    {
        var (record, large) = (Record, _epoch?.Large ?? Task.CompletedTask);
        if (_epoch is not null)
            Checkpoint(_epoch);
        Dispose();
        IsEnding = true;
        _ = OwnThread.Run(async () =>
        {
            await large;
            await services.LargeCells.CancelAsync(record);
            return new CellsCancelled();
        }).PipeTo(Self);
    }

    protected override void Begin()
    {
        _started = true;
        Report(Record.Progress);
        StartTicks();
        var record = Record;
        _ = OwnThread.Run(() => new StoredRowsRead([.. services.Store.StoredRangesOf(record)])).PipeTo(Self);
    }

    private void Apply(SweepEpoch epoch, IEpochMessage message)
    {
        switch (message)
        {
            case RowsStored stored:
                epoch.Complete(stored);
                break;
            case LargeEnded { IsStored: true }:
                epoch.CompleteLarge();
                break;
            case Fault when services.Stopping.IsCancellationRequested:
                return;
            case LargeEnded or Fault { Kind: FaultKind.Cancelled }:
                Cancel();
                break;
            case Fault { Kind: FaultKind.Store } fault:
                GiveUp(fault.Reason);
                return;
            case Fault fault:
                Fail($"A worker failed ({fault.Reason}).");
                break;
        }

        Advance(_epoch);
    }

    private void Advance(SweepEpoch? epoch)
    {
        if (epoch is null)
            return;
        if (epoch.IsComplete)
        {
            End(new Finished { Progress = epoch.Progress, SolveSeconds = epoch.SolveSeconds });
            return;
        }

        epoch.AssignIdleWorkers();
        if (epoch.Age - _checkpointedAt >= services.Options.Checkpoints.Pause(epoch.Age, TimeSpan.Zero))
            Checkpoint(epoch);
    }

    private void Checkpoint(SweepEpoch epoch)
    {
        if (epoch.Progress.Done == Record.Progress.Done)
            return;
        _checkpointedAt = epoch.Age;
        var checkpoint = new Checkpointed { Progress = epoch.Progress, SolveSeconds = epoch.SolveSeconds };
        checkpoint.Revision = Record.Revision;
        Store(checkpoint, () => { });
    }

    private void Fail(string reason) => End(new Failed { Reason = $"{reason} Resuming goes on with the cells that are left." });

    private void End(IMessage end)
    {
        Dispose();
        IsEnding = true;
        Store(end, Close);
    }

    private sealed record StoredRowsRead(List<RowRange> Stored) : ILocalMessage;

    private sealed record CellsCancelled : ILocalMessage;
}
