using System.Diagnostics;
using Akka.Actor;
using Cbo.Actors.Checkpoints;
using Cbo.Actors.Common;
using Cbo.Actors.Hosting;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Rounds;
using Cbo.Solving;
using Google.Protobuf;

namespace Cbo.Actors.Barrier;

/// <summary>
/// One attempt at a run, from a checkpoint or the seed to the end or the first fault: it assignments the parts, then
/// drives rounds and checkpoints. It stores no events; it hands them to its barrier.
/// </summary>
internal sealed class BarrierEpoch : IDisposable
{
    /// <summary>Silence is far more often a long round than a lost message, so repeats thin out, up to this factor.</summary>
    private const int MaxBackoff = 8;

    private readonly SolverNode _node;
    private readonly IActorContext _context;
    private readonly IActorRef _barrier;
    private readonly RunRecord _origin;
    private readonly ICoordinator _coordinator;
    private readonly double? _timeLimitSeconds;
    private readonly PartRegistry _registry;
    private readonly CancellationTokenSource _abandon;
    private readonly Stopwatch _clock = new();
    private readonly Stopwatch _silence = new();
    private int _backoff = 1;

    private readonly double[][] _reports;
    private readonly Dictionary<IActorRef, VectorAssembler> _awaited = [];
    private Broadcast[] _broadcast = [];
    private long _round;

    /// <summary>The relays that have yet to confirm <see cref="_saving"/>, and the barrier itself for the coordinator.</summary>
    private readonly HashSet<IActorRef> _unsaved = [];
    private Checkpointed? _saving;
    private long _nextCheckpoint;
    private TimeSpan _checkpointDue;
    private TimeSpan _writeTime;

    public BarrierEpoch(SolverNode node, IActorContext context, RunRecord origin, IMethod method)
    {
        (_node, _context, _barrier, _origin) = (node, context, context.Self, origin);
        Placement = new Placement(method, node.Cluster?.Nodes ?? [], origin.Submission.UnixMicroseconds);
        _coordinator = method.CreateCoordinator();
        _timeLimitSeconds = origin.Submission.Request.ToSettings().TimeLimitSeconds;
        _registry = new PartRegistry(method.PartCount);
        _reports = new double[method.PartCount][];
        if (origin.Checkpoint is { } checkpoint)
        {
            new CheckpointReader(node.Chunks, origin.Incarnation, checkpoint.Number, node.Stopping)
                .Load(ChunkKey.Coordinator, _coordinator);
        }

        _abandon = CancellationTokenSource.CreateLinkedTokenSource(node.Stopping);
        PlanCheckpoint(origin.Sequence, Age, CheckpointSchedule.GuessCost(method));
        node.Workload.AddEpochs(1);
    }

    public long Number => _origin.Epoch;

    public Placement Placement { get; }

    public bool IsAssigning => _round == 0;

    /// <summary>Set when the parts are to change nodes, which they do at the next checkpoint. That one is due at once.</summary>
    public bool IsMoving { get; set; }

    public StoredProgress Progress => StoredProgress.From(_coordinator.Progress);

    /// <summary>False only for a first epoch that has not begun a checkpoint.</summary>
    public bool MayHaveCheckpoints => _nextCheckpoint > 1 || _saving is not null;

    /// <summary>The run's time in rounds, over all epochs, less what was lost to faults.</summary>
    private TimeSpan Age => TimeSpan.FromSeconds(_origin.Checkpoint?.SolveSeconds ?? 0) + _clock.Elapsed;

    public bool Includes(IActorRef relay) => _registry.Relays.Contains(relay);

    /// <summary>Gives a <see cref="Finished"/> if the coordinator needs no rounds.</summary>
    public Finished? Begin()
    {
        if (_coordinator.Solution is { } solution)
            return Finish(solution);
        SendRequests();
        return null;
    }

    /// <summary>Gives any <see cref="Checkpointed"/>, <see cref="Finished"/> or <see cref="Fault"/> that follows.</summary>
    public IMessage? Handle(IEpochMessage message, IActorRef sender) => message switch
    {
        Reports reports when reports.Round == _round => Collect(reports, sender),
        PartsReady ready => Register(ready, sender),
        Saved saved when saved.Checkpoint == _saving?.Number => Confirm(saved, sender),
        Fault fault => fault,
        _ => null,
    };

    /// <summary>The checkpoint is in the journal. The next takes this event's number, which no other epoch can have.</summary>
    public void Committed(Checkpointed checkpoint, long sequence) =>
        PlanCheckpoint(sequence, TimeSpan.FromSeconds(checkpoint.SolveSeconds) + _writeTime, _writeTime);

    public void Retry()
    {
        if (_silence.Elapsed >= _node.Options.RetryInterval * _backoff)
        {
            _backoff = Math.Min(2 * _backoff, MaxBackoff);
            SendRequests();
        }

        foreach (var relay in _unsaved.Where(Includes))
            Send(relay, new AskSaved { Epoch = Number, Checkpoint = _nextCheckpoint });
    }

    public void Dispose()
    {
        _abandon.Cancel();
        _abandon.Dispose();
        foreach (var relay in _registry.Relays)
            Send(relay, Fault.Lost(Number));
        _node.Workload.AddEpochs(-1);
    }

    private Fault? Register(PartsReady ready, IActorRef relay)
    {
        if (!_registry.TryAdd(_context.Watch(relay), ready.Parts))
            return Fault.Lost(Number);

        if (IsAssigning)
            _silence.Restart();
        if (IsAssigning && _registry.IsComplete)
        {
            _clock.Start();
            BeginRound();
        }

        return null;
    }

    private Finished? Collect(Reports reports, IActorRef relay)
    {
        if (!_awaited.TryGetValue(relay, out var joiner) || joiner.Add(reports.Segment) is not { } batch)
            return null;

        ReportBatch.Unpack(batch, _reports);
        _awaited.Remove(relay);
        if (_awaited.Count > 0)
            return null;

        _coordinator.Accept(_reports, CancellationToken.None);
        if (_coordinator.Solution is null && Age.TotalSeconds >= _timeLimitSeconds)
            _coordinator.StopAtTimeLimit();
        Metrics.Rounds.Add(1);
        if (_coordinator.Solution is { } solution)
            return Finish(solution);
        BeginRound();
        return null;
    }

    private Finished Finish(Solution solution) =>
        new() { SolveSeconds = Age.TotalSeconds, Progress = Progress, Solution = StoredSolution.From(solution) };

    private void BeginRound()
    {
        var checkpoint = _round > 0 && _saving is null && (IsMoving || Age >= _checkpointDue) ? BeginCheckpoint() : 0;
        (_round, _backoff) = (_round + 1, 1);
        _broadcast = Array.ConvertAll(
            VectorSegment.Split(_coordinator.Broadcast),
            segment => new Broadcast { Epoch = Number, Round = _round, Segment = segment, Checkpoint = checkpoint });
        foreach (var relay in _registry.Relays)
            _awaited.Add(relay, new VectorAssembler());
        SendRequests();
    }

    private long BeginCheckpoint()
    {
        _saving = new Checkpointed { Number = _nextCheckpoint, Progress = Progress, SolveSeconds = Age.TotalSeconds };
        _unsaved.UnionWith([_barrier, .. _registry.Relays]);
        var writer = new CheckpointWriter(_node.Chunks, _origin.Incarnation, _saving.Number, _abandon.Token);
        writer.Save(ChunkKey.Coordinator, _coordinator);
        writer.Complete(Number, _barrier);
        return _saving.Number;
    }

    private Checkpointed? Confirm(Saved saved, IActorRef sender)
    {
        if (!_unsaved.Remove(sender))
            return null;

        // Nodes write side by side, so the slowest counts.
        _writeTime = TimeSpan.FromSeconds(Math.Max(_writeTime.TotalSeconds, saved.WriteSeconds));
        return _unsaved.Count == 0 ? _saving : null;
    }

    private void PlanCheckpoint(long number, TimeSpan after, TimeSpan cost)
    {
        (_saving, _nextCheckpoint, _writeTime) = (null, number, TimeSpan.Zero);
        _checkpointDue = after + _node.Options.Checkpoints.Pause(after, cost);
    }

    /// <summary>Asks everyone who has yet to answer.</summary>
    private void SendRequests()
    {
        if (!_registry.IsComplete)
            AssignMissing();
        foreach (var relay in _awaited.Keys)
        {
            foreach (var segment in _broadcast)
                Send(relay, segment);
        }

        _silence.Restart();
    }

    private void AssignMissing()
    {
        var checkpoint = _origin.Checkpoint?.Number ?? 0;
        foreach (var seat in _registry.Missing.GroupBy(part => Placement[part]))
        {
            var assignment = new AssignPart { Run = _origin.Id, Epoch = Number, Checkpoint = checkpoint, NodeId = seat.Key };
            foreach (var parts in seat.Chunk(VectorSegment.MaxValues))
                Send(_node.Players, assignment.For(parts[0], parts[1..]));
        }
    }

    private void Send(IActorRef to, object message) => _node.Options.Link(to, message, _barrier);
}
