using Akka.Actor;
using Akka.Persistence;
using Cbo.Actors.Barrier;
using Cbo.Actors.Hosting;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Sweeps;
using Google.Protobuf;

namespace Cbo.Actors.Sweeps;

/// <summary>
/// Owns one sweep and its journal, and hands its rows out to workers. Each epoch begins by asking the store which rows it
/// holds, so a checkpoint only records progress. It stops when the sweep ends or the store fails.
/// </summary>
internal sealed class SweepActor : UntypedPersistentActor, IWithTimers, IDisposable
{
    private readonly SolverNode _node;
    private readonly string _run;
    private readonly Clients _clients = new();
    private RunRecord? _record;
    private Shift? _shift;
    private TimeSpan _checkpointedAt;
    private bool _started;
    private bool _ending;

    public SweepActor(SolverNode node, string run)
    {
        (_node, _run) = (node, run);
        JournalPluginId = NodeNames.In(Context.System).Journal;
        SnapshotPluginId = "akka.persistence.no-snapshot-store";
    }

    public override string PersistenceId => RunId.ToPersistenceId(_run);

    public ITimerScheduler Timers { get; set; } = null!;

    private RunRecord Record => _record ?? throw new InvalidOperationException($"Sweep '{_run}' was never submitted.");

    public void Dispose()
    {
        _shift?.Dispose();
        _shift = null;
    }

    protected override void OnRecover(object message)
    {
        if (message is IMessage stored)
            _record = RunRecord.Apply(_record, _run, stored, LastSequenceNr);
    }

    protected override void OnCommand(object message)
    {
        switch (message)
        {
            case StartRun start:
                _clients.Add(Sender);
                Start(start);
                break;
            case CancelRun:
                _clients.Add(Sender);
                Cancel();
                break;
            case Surveyed surveyed when !_ending:
                Advance(_shift = new Shift(_node, Self, Record, surveyed.Stored));
                break;
            case IEpochMessage current when current.Epoch == _shift?.Epoch:
                Handle(_shift, current);
                break;
            case Tick:
                _clients.Tell(new RunUpdate { Run = _run, Progress = _shift?.Progress ?? Record.Progress }, Self);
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

    protected override void OnPersistFailure(Exception cause, object @event, long sequenceNr) =>
        GiveUp(_node.Store.Explain(cause));

    protected override void OnPersistRejected(Exception cause, object @event, long sequenceNr) =>
        GiveUp(_node.Store.Explain(cause));

    protected override void OnRecoveryFailure(Exception reason, object? message = null) =>
        Context.System.EventStream.Publish(new StoreFailed { Run = _run, Reason = _node.Store.Explain(reason) });

    private void Start(StartRun start)
    {
        // On a node that is leaving, it waits for its shard to be handed over.
        if (_started || _ending || _node.Seating is { IncludesSelf: false })
            return;

        if (_record is null && start.Submission is { } submission)
            Store(submission, Begin);
        else if (_record is not { Submission.IsSweep: true })
            Close();
        else if (_record.End is null && _record.OnCluster == (_node.Seating is not null))
            Resume(_record.IsQueued ? "" : "The sweep's node stopped, or the store failed.");
        else if (_record.End is not Finished && _record.Sequence == start.SeenSequence)
            Resume(cause: "");
        else
            Close();
    }

    private void Resume(string cause)
    {
        if (cause.Length > 0 && _node.Seating is not null && Record.Setbacks + 1 >= BarrierActor.MaxSetbacks)
        {
            Fail($"The sweep was set back {BarrierActor.MaxSetbacks} times in a row, with no cell done in between.");
            return;
        }

        Metrics.Recoveries.Add(cause.Length > 0 ? 1 : 0);
        Store(new Resumed { Cause = cause, OnCluster = _node.Seating is not null, UnixMicroseconds = UnixTime.Now }, Begin);
    }

    private void Begin()
    {
        _started = true;
        _clients.Tell(new RunUpdate { Run = _run, Progress = Record.Progress }, Self);
        Timers.StartPeriodicTimer(nameof(Tick), new Tick(), _node.Options.Tick);
        var record = Record;
        _ = Task.Run(() => new Surveyed([.. _node.Store.StretchesOf(record)])).PipeTo(Self);
    }

    private void Handle(Shift shift, IEpochMessage message)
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
            case Fault when _node.Stopping.IsCancellationRequested:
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
        if (shift.Age - _checkpointedAt >= _node.Options.Checkpoints.Pause(shift.Age, TimeSpan.Zero))
            Checkpoint(shift);
    }

    private void Checkpoint(Shift shift)
    {
        if (shift.Progress.Done == Record.Progress.Done)
            return;
        _checkpointedAt = shift.Age;
        Store(new Checkpointed { Progress = shift.Progress, SolveSeconds = shift.SolveSeconds }, () => { });
    }

    private void Cancel()
    {
        if (_ending)
            return;
        if (_record is not { End: null, Submission.IsSweep: true } record)
        {
            Close();
            return;
        }

        var large = _shift?.Large ?? Task.CompletedTask;
        if (_shift is not null)
            Checkpoint(_shift);
        Dispose();
        _ending = true;
        _ = Task.Run(async () =>
        {
            await large;
            await LargeCells.CancelAsync(_node, record);
            return new Halted();
        }).PipeTo(Self);
    }

    private void Fail(string reason) => End(new Failed { Reason = $"{reason} Resuming goes on with the cells that are left." });

    private void End(IMessage end)
    {
        Dispose();
        _ending = true;
        Store(end, Close);
    }

    private void Close()
    {
        _clients.Tell(new RunUpdate { Run = _run, Progress = _record?.Progress, Ended = true }, Self);
        Context.Stop(Self);
    }

    private void GiveUp(string reason)
    {
        _clients.Tell(new StoreFailed { Run = _run, Reason = reason }, Self);
        Context.Stop(Self);
    }

    private void Store(IMessage stored, Action then) => Persist((stored as Submitted ?? Record.Submission).Tag(stored), _ =>
    {
        _record = RunRecord.Apply(_record, _run, stored, (_record?.Sequence ?? 0) + 1);
        then();
    });

    private sealed record Tick : ILocalMessage;

    private sealed record Surveyed(List<Stretch> Stored) : ILocalMessage;

    private sealed record Halted : ILocalMessage;
}
