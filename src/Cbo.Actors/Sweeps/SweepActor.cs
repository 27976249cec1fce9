using Akka.Actor;
using Cbo.Actors.Hosting;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Actors.Runtime;
using Cbo.Solving;
using Cbo.Sweeps;
using Google.Protobuf;

namespace Cbo.Actors.Sweeps;

/// <summary>
/// Owns one sweep, and hands its rows out to workers. Each epoch begins by asking the store which rows it holds, so a
/// checkpoint only records progress.
/// </summary>
internal sealed class SweepActor(SolverNode node, string run) : RunEntity(node, run), IDisposable
{
    private SweepEpoch? _epoch;
    private TimeSpan _checkpointedAt;
    private bool _started;

    /// <summary>On a node that is leaving, it waits for its shard to be handed over.</summary>
    protected override bool IgnoresStart => _started || Node.Cluster is { IncludesSelf: false };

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
                Advance(_epoch = new SweepEpoch(Node, Self, Record, read.Stored));
                break;
            case IEpochMessage current when current.Epoch == _epoch?.Epoch:
                Hear(_epoch, current);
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
        _ = Task.Run(async () =>
        {
            await large;
            await LargeCells.CancelAsync(Node, record);
            return new CellsCancelled();
        }).PipeTo(Self);
    }

    protected override void Begin()
    {
        _started = true;
        Report(Record.Progress);
        StartTicks();
        var record = Record;
        _ = Task.Run(() => new StoredRowsRead([.. Node.Store.StretchesOf(record)])).PipeTo(Self);
    }

    private void Hear(SweepEpoch epoch, IEpochMessage message)
    {
        switch (message)
        {
            case RowsStored settled:
                epoch.Settle(settled);
                break;
            case LargeEnded { IsStored: true }:
                epoch.SettleLarge();
                break;
            case LargeEnded:
                Cancel();
                break;
            case Fault when Node.Stopping.IsCancellationRequested:
                return;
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
        if (epoch.Age - _checkpointedAt >= Node.Options.Checkpoints.Pause(epoch.Age, TimeSpan.Zero))
            Checkpoint(epoch);
    }

    private void Checkpoint(SweepEpoch epoch)
    {
        if (epoch.Progress.Done == Record.Progress.Done)
            return;
        _checkpointedAt = epoch.Age;
        Store(new Checkpointed { Progress = epoch.Progress, SolveSeconds = epoch.SolveSeconds }, () => { });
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
