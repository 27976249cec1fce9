using Akka.Actor;
using Cbo.Actors.Hosting;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Sweeps;
using Google.Protobuf;

namespace Cbo.Actors.Sweeps;

/// <summary>
/// Owns one sweep, and hands its rows out to workers. Each epoch begins by asking the store which rows it holds, so a
/// checkpoint only records progress.
/// </summary>
internal sealed class SweepActor(SolverNode node, string run) : RunOwner(node, run), IDisposable
{
    private Shift? _shift;
    private TimeSpan _checkpointedAt;
    private bool _started;

    /// <summary>On a node that is leaving, it waits for its shard to be handed over.</summary>
    protected override bool IgnoresStart => _started || Node.Seating is { IncludesSelf: false };

    protected override bool OwnsSweeps => true;

    public void Dispose()
    {
        _shift?.Dispose();
        _shift = null;
    }

    protected override void Handle(object message)
    {
        switch (message)
        {
            case Surveyed surveyed when !IsEnding:
                Advance(_shift = new Shift(Node, Self, Record, surveyed.Stored));
                break;
            case IEpochMessage current when current.Epoch == _shift?.Epoch:
                Hear(_shift, current);
                break;
            case Tick:
                Report(_shift?.Progress ?? Record.Progress);
                _shift?.AskAgain();
                Advance(_shift);
                break;
            case Halted:
                Store(new Cancelled(), Close);
                break;
            case Status.Failure failure:
                GiveUp(failure.Cause.GetBaseException().Message);
                break;
        }
    }

    protected override void Restart(Resumed resumed)
    {
        if (IsOneSetbackTooMany(resumed))
            Fail($"The sweep was set back {MaxSetbacks} times in a row, with no cell done in between.");
        else
            Resume(resumed, Begin);
    }

    protected override void Cancel()
    {
        var (record, large) = (Record, _shift?.Large ?? Task.CompletedTask);
        if (_shift is not null)
            Checkpoint(_shift);
        Dispose();
        IsEnding = true;
        _ = Task.Run(async () =>
        {
            await large;
            await LargeCells.CancelAsync(Node, record);
            return new Halted();
        }).PipeTo(Self);
    }

    protected override void Begin()
    {
        _started = true;
        Report(Record.Progress);
        StartTicks();
        var record = Record;
        _ = Task.Run(() => new Surveyed([.. Node.Store.StretchesOf(record)])).PipeTo(Self);
    }

    private void Hear(Shift shift, IEpochMessage message)
    {
        switch (message)
        {
            case Settled settled:
                shift.Settle(settled);
                break;
            case LargeEnded { IsStored: true }:
                shift.SettleLarge();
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

        Advance(_shift);
    }

    private void Advance(Shift? shift)
    {
        if (shift is null)
            return;
        if (shift.IsComplete)
        {
            End(new Finished { Progress = shift.Progress, SolveSeconds = shift.SolveSeconds });
            return;
        }

        shift.Deal();
        if (shift.Age - _checkpointedAt >= Node.Options.Checkpoints.Pause(shift.Age, TimeSpan.Zero))
            Checkpoint(shift);
    }

    private void Checkpoint(Shift shift)
    {
        if (shift.Progress.Done == Record.Progress.Done)
            return;
        _checkpointedAt = shift.Age;
        Store(new Checkpointed { Progress = shift.Progress, SolveSeconds = shift.SolveSeconds }, () => { });
    }

    private void Fail(string reason) => End(new Failed { Reason = $"{reason} Resuming goes on with the cells that are left." });

    private void End(IMessage end)
    {
        Dispose();
        IsEnding = true;
        Store(end, Close);
    }

    private sealed record Surveyed(List<RowRange> Stored) : ILocalMessage;

    private sealed record Halted : ILocalMessage;
}
