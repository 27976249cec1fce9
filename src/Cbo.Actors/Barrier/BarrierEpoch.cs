using System.Diagnostics;
using Akka.Actor;
using Cbo.Actors.Checkpoints;
using Cbo.Actors.Common;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Actors.Runtime;
using Cbo.Actors.Storage;
using Cbo.Rounds;
using Cbo.Solving;
using Google.Protobuf;

namespace Cbo.Actors.Barrier;

/// <summary>What an epoch leaves to the next, when a run changes nodes for speed.</summary>
/// <param name="Coordinator">Null if the next epoch must load it from the last checkpoint.</param>
internal sealed record Handover(
    ICoordinator? Coordinator, bool HasUnsavedRounds, TimeSpan AgeBefore, Stopwatch Clock, UnsavedHistory History);

/// <summary>
/// One attempt at a run, from a checkpoint or the seed to the end or the first fault: it assigns the parts, then
/// drives rounds and checkpoints. It stores no events; it hands them to its barrier.
/// </summary>
internal sealed class BarrierEpoch : IDisposable
{
    /// <summary>Silence is far more often a long round than a lost message, so repeats thin out, up to this factor.</summary>
    private const int MaxBackoff = 8;

    /// <summary>The longest that a timer can wait. A later time limit is only read between rounds.</summary>
    private const double LongestTimerSeconds = 4e6;

    /// <summary>A timer counts in coarser ticks than the run's clock, and must not stop the run early.</summary>
    private static readonly TimeSpan TimerSlack = TimeSpan.FromMilliseconds(20);

    private readonly BarrierServices _services;
    private readonly IActorContext _context;
    private readonly IActorRef _barrier;
    private readonly RunRecord _origin;
    private readonly ICoordinator _coordinator;
    private readonly UnsavedHistory _history;
    private readonly int _partCount;
    private readonly bool _isStateless;
    private readonly bool _hasCostlyRounds;
    private readonly double? _timeLimitSeconds;
    private readonly PartRegistry _registry;
    private readonly RoundTransport _transport;
    private readonly Interrupts.Scope _scope;
    private readonly TimeSpan _ageBefore;
    private readonly Stopwatch _clock;
    private readonly Stopwatch _silence = new();
    private Timer? _timer;
    private int _backoff = 1;
    private RoundCosts _costs = RoundCosts.None;

    /// <summary>The relays that have yet to confirm <see cref="_saving"/>, and the barrier itself for the coordinator.</summary>
    private readonly HashSet<IActorRef> _unsaved = [];
    private Checkpointed? _saving;
    private bool _hasUnsavedRounds;
    private long _nextCheckpoint;
    private TimeSpan _checkpointDue;
    private TimeSpan _writeTime;

    /// <param name="scope">The barrier's, which disposes of it.</param>
    /// <param name="handover">From the epoch before, if this one begins only to change nodes.</param>
    public BarrierEpoch(
        BarrierServices services, IActorContext context, RunRecord origin, IMethod method, Placement placement,
        Interrupts.Scope scope, Handover? handover)
    {
        (_services, _context, _barrier, _origin, _scope) = (services, context, context.Self, origin, scope);
        (Placement, _partCount, _isStateless) = (placement, method.PartCount, method.TotalStateBytes() == 0);
        _coordinator = handover?.Coordinator ?? method.CreateCoordinator();
        _hasCostlyRounds = method.HasCostlyRounds && _isStateless;
        _history = handover?.History ?? new(origin.Progress.ToProgress().Latest);
        _hasUnsavedRounds = handover?.HasUnsavedRounds == true;
        _ageBefore = handover?.AgeBefore ?? TimeSpan.FromSeconds(origin.Checkpoint?.SolveSeconds ?? 0);
        _clock = handover?.Clock ?? new();
        _timeLimitSeconds = origin.Submission.Request.ToSettings().TimeLimitSeconds;
        _registry = new PartRegistry(method.PartCount);
        _transport = new RoundTransport(
            Number, method.PartCount, relay => placement.ExcerptFor(_registry.AnyPartOf(relay)), services.Options, _barrier);
        if (handover?.Coordinator is null && origin.Checkpoint is { } checkpoint)
        {
            new CheckpointReader(services.Chunks, origin.Incarnation, checkpoint.Number, scope.Token)
                .Load(ChunkKey.Coordinator, _coordinator);
        }

        PlanCheckpoint(origin.Sequence, Age, CheckpointSchedule.GuessCost(method));
        services.Workload.AddEpochs(1);
    }

    public long Number => _origin.Epoch;

    public Placement Placement { get; }

    public bool IsAssigning => _transport.Round == 0;

    /// <summary>Whether the epoch is to end at its next checkpoint, which is due at once.</summary>
    public bool IsClosing { get; private set; }

    /// <summary>Whether a <see cref="Handover"/> loses no finished round, with no need of a checkpoint.</summary>
    public bool CanHandOver => _isStateless;

    public StoredProgress Progress => StoredProgress.From(_coordinator.Progress);

    /// <summary>False only for a first epoch that has not begun a checkpoint.</summary>
    public bool MayHaveCheckpoints => _nextCheckpoint > 1 || _saving is not null;

    /// <summary>The run's time in rounds, over all epochs, less what was lost to faults.</summary>
    private TimeSpan Age => _ageBefore + _clock.Elapsed;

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
        IRoundMessage traffic => Collect(traffic, sender),
        PartsReady ready => Register(ready, sender),
        Saved saved when saved.Checkpoint == _saving?.Number => Confirm(saved, sender),
        Fault when _scope.IsTimeUp => StopAtTimeLimit(),
        Fault fault => fault,
        _ => null,
    };

    /// <summary>The checkpoint is in the journal. The next takes this event's number, which no other epoch can have.</summary>
    public void Committed(Checkpointed checkpoint, long sequence)
    {
        PlanCheckpoint(sequence, TimeSpan.FromSeconds(checkpoint.SolveSeconds) + _writeTime, _writeTime);
        if (_hasCostlyRounds)
            BeginRound();
    }

    /// <summary>Has the rounds so far stored, so that the epoch can end. True if they are already.</summary>
    /// <param name="dropsCostlyRound">Whether even a costly round that is under way may be lost.</param>
    public bool Close(bool dropsCostlyRound)
    {
        IsClosing = true;
        if (!_isStateless || (_hasCostlyRounds && !dropsCostlyRound))
            return IsAssigning;

        // The coordinator does not change during a round, so it can be saved in the middle of one.
        if (_saving is null && _hasUnsavedRounds)
            BeginCheckpoint(relays: []);
        return _saving is null;
    }

    /// <summary>The run's clock goes on through the move. Parts with state take up the last checkpoint.</summary>
    public Handover HandOver() =>
        new(_isStateless ? _coordinator : null, _hasUnsavedRounds || _saving is not null, _ageBefore, _clock, _history);

    /// <summary>
    /// Those of the rounds since the last call. If none has ended, the one under way counts, as if all threads had been at work.
    /// </summary>
    public RoundCosts TakeCosts()
    {
        (var costs, _costs) = (_costs, RoundCosts.None);
        var threads = Math.Min(_partCount, Placement.Nodes.Sum(node => node.Threads));
        return costs.Rounds > 0 ? costs : costs with { Rounds = 1, WorkSeconds = threads * _transport.Elapsed.TotalSeconds };
    }

    public void Retry()
    {
        if (_silence.Elapsed >= _services.Options.RetryInterval * _backoff)
        {
            _backoff = Math.Min(2 * _backoff, MaxBackoff);
            SendRequests();
        }

        foreach (var relay in _unsaved.Where(Includes))
            Send(relay, new AskSaved { Epoch = Number, Checkpoint = _nextCheckpoint });
    }

    public void Dispose()
    {
        _timer?.Dispose();
        foreach (var relay in _registry.Relays)
            Send(relay, Fault.Lost(Number));
        _services.Workload.AddEpochs(-1);
    }

    private Fault? Register(PartsReady ready, IActorRef relay)
    {
        if (!_registry.TryAdd(_context.Watch(relay), ready.Parts))
            return Fault.Lost(Number);

        if (IsAssigning)
            _silence.Restart();
        if (IsAssigning && _registry.IsComplete)
        {
            StartClock();
            BeginRound();
        }

        return null;
    }

    private Finished? Collect(IRoundMessage message, IActorRef relay)
    {
        if (message is Reports)
            _silence.Restart();
        if (!_transport.Receive(message, relay))
            return null;

        try
        {
            _coordinator.Accept(_transport.Reports, _scope.RoundToken);
        }
        catch (OperationCanceledException) when (_scope.IsTimeUp)
        {
            return StopAtTimeLimit();
        }

        Metrics.Rounds.Add(1);
        _history.Add(_coordinator.Progress.Latest);
        (_costs, _hasUnsavedRounds) = (_costs + _transport.Costs, true);
        if (_coordinator.Solution is { } solution)
            return Finish(solution);
        if (Age.TotalSeconds >= _timeLimitSeconds)
            return StopAtTimeLimit();

        if (_hasCostlyRounds)
            BeginCheckpoint(relays: []);
        else
            BeginRound();
        return null;
    }

    /// <summary>The timer runs off the compute threads, all of which may be inside a round when the time is up.</summary>
    private void StartClock()
    {
        _clock.Start();
        if (_timeLimitSeconds - Age.TotalSeconds is not (<= LongestTimerSeconds and var secondsLeft))
            return;

        _timer = new Timer(OnTimeUp, null, TimeSpan.FromSeconds(Math.Max(0, secondsLeft)) + TimerSlack, Timeout.InfiniteTimeSpan);

        void OnTimeUp(object? _)
        {
            _services.Interrupts.Raise(new Interrupt { Run = _origin.Id, Epoch = Number, TimeLimit = true });
            _barrier.Tell(Fault.Lost(Number), _barrier);
        }
    }

    private Finished StopAtTimeLimit()
    {
        _coordinator.StopAtTimeLimit();
        return Finish(_coordinator.Solution ?? throw new InvalidOperationException("The time limit gave no solution."));
    }

    private Finished Finish(Solution solution)
    {
        var seconds = Age.TotalSeconds;
        var finished = StoreException.Wrap(() => _services.Store.WriteSolution(_origin, Number, solution, _scope.Token));
        (finished.SolveSeconds, finished.Progress) = (seconds, Progress);
        return finished;
    }

    private void BeginRound()
    {
        var saves = !IsAssigning && !_hasCostlyRounds && _saving is null && (IsClosing || Age >= _checkpointDue);
        _transport.Begin(_coordinator.Broadcast, saves ? BeginCheckpoint(_registry.Relays) : 0, _registry.Relays);
        _backoff = 1;
        _silence.Restart();
    }

    private long BeginCheckpoint(IEnumerable<IActorRef> relays)
    {
        _hasUnsavedRounds = false;
        _saving = new Checkpointed
        {
            Number = _nextCheckpoint,
            Progress = Progress,
            SolveSeconds = Age.TotalSeconds,
            Revision = _origin.Revision,
        };
        _history.MoveTo(_saving);
        _unsaved.UnionWith([_barrier, .. relays]);
        var writer = new CheckpointWriter(_services.Chunks, _origin.Incarnation, _saving.Number, _scope.Token);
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
        _checkpointDue = after + _services.Options.Checkpoints.Pause(after, cost);
    }

    /// <summary>Asks everyone who has yet to answer.</summary>
    private void SendRequests()
    {
        if (!_registry.IsComplete)
            AssignMissing();
        _transport.AskForReports();
        _silence.Restart();
    }

    private void AssignMissing()
    {
        var checkpoint = _origin.Checkpoint?.Number ?? 0;
        foreach (var node in _registry.Missing.GroupBy(part => Placement[part]))
        {
            var assignment = Placement.AssignmentOf(node.First(), _origin.Id, Number);
            assignment.Checkpoint = checkpoint;
            foreach (var parts in node.Chunk(VectorSegment.MaxValues))
                Send(_services.Players, assignment.For(parts[0], parts[1..]));
        }
    }

    private void Send(IActorRef to, object message) => _services.Options.Link(to, message, _barrier);
}
