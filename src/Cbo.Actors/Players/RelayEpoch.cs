using System.Diagnostics;
using Akka.Actor;
using Cbo.Actors.Checkpoints;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runtime;

namespace Cbo.Actors.Players;

/// <summary>
/// A relay's players for one epoch. It has them play each round exactly once, and keeps its last answers, to give
/// them again whenever the barrier asks again.
/// </summary>
internal sealed class RelayEpoch(RelayServices services, IActorContext context, AssignPart first, IActorRef barrier)
    : IDisposable
{
    /// <summary>Workers take actors in turn, so this bounds how many plays a cancel or another run must wait behind.</summary>
    private const int MaxPlayingPerThread = 16;

    private readonly Interrupts.Scope _scope = services.Interrupts.Open(first.Run, first.Epoch);
    private readonly List<IActorRef> _players = [];
    private readonly Dictionary<int, (IActorRef Player, bool IsLoaded)> _parts = [];
    private readonly List<int> _unannounced = [];
    private NodeGame? _game;
    private Fault? _fault;

    private long _round;
    private VectorAssembler _broadcast = new();
    private Play? _play;
    private int _handedOut;
    private List<PartReport> _played = [];
    private long _openedAt;
    private TimeSpan _work;
    private TimeSpan _busy;
    private bool _answersLocally;
    private VectorSegment[] _reports = [];
    private long _reportsSentAt;

    private bool _hasState;
    private int _playerCount;
    private CheckpointReader? _reader;
    private Saved? _saved;

    public long Number => first.Epoch;

    public IActorRef Barrier => barrier;

    public bool Includes(IActorRef player) => _fault is null && _players.Contains(player);

    public void Register(AssignPart assignment, IActorRef player, Func<AssignPart, NodeGame> build)
    {
        // The parts of a node that has gone may turn up here, where their values are not sent.
        if (!Equals(assignment.Excerpt, first.Excerpt))
        {
            Fail(Fault.Lost(Number));
        }
        else if (_parts.TryGetValue(assignment.Part, out var known))
        {
            if (!known.Player.Equals(player))
                Fail(Fault.Lost(Number));
            else if (known.IsLoaded)
                Announce(assignment.Part);
        }
        else if (_round == 0)
        {
            var method = (_game ??= build(assignment)).Method;
            var players = Workload.PlayersOf(method, assignment.Part);
            services.Workload.AddParts(1, players);
            _playerCount += players;
            _parts.Add(assignment.Part, (player, IsLoaded: false));
            _players.Add(context.Watch(player));
            _hasState |= method.StateBytes(assignment.Part) > 0;
            if (assignment.Checkpoint != 0)
                _reader ??= new CheckpointReader(services.Chunks, _game.Incarnation, assignment.Checkpoint, _scope.Token);
            player.Tell(new LoadPart(Number, assignment.Part, method, _reader, _scope.RoundToken), context.Self);
        }
    }

    public void Handle(IEpochMessage message)
    {
        if (_fault is not null)
        {
            if (message is IRoundMessage or AskSaved)
                RepeatFault();
            return;
        }

        switch (message)
        {
            case Played played:
                Collect(played);
                break;
            case LocalBroadcast whole when whole.Round > _round:
                (_round, _answersLocally) = (whole.Round, true);
                Open(whole.Vector, whole.Checkpoint, isExcerpt: false);
                break;
            case AskReports ask when ask.Round >= _round:
                Answer(ask);
                break;
            case Broadcast broadcast when broadcast.Round >= _round:
                Receive(broadcast);
                break;
            case PartLoaded ready:
                _parts[ready.Part] = _parts[ready.Part] with { IsLoaded = true };
                Announce(ready.Part);
                break;
            case SendPartsReady:
                foreach (var parts in _unannounced.Chunk(VectorSegment.MaxValues))
                    Send(new PartsReady { Epoch = Number, Parts = { parts } });
                _unannounced.Clear();
                break;
            case Saved saved:
                Send(_saved = saved);
                break;
            case AskSaved ask when ask.Checkpoint == _saved?.Checkpoint:
                Send(_saved);
                break;
            case Fault fault:
                Fail(fault);
                break;
        }
    }

    /// <summary>Ends the epoch on this node. The first fault stands, since later ones follow from it.</summary>
    public void Fail(Fault fault)
    {
        _fault ??= _scope.Explain(fault);
        ReleasePlayers();
        RepeatFault();
    }

    /// <summary>False if there is none.</summary>
    public bool RepeatFault()
    {
        if (_fault is not null)
            Send(_fault);
        return _fault is not null;
    }

    public void Dispose() => ReleasePlayers();

    /// <summary>The next epoch may place these parts elsewhere, so they let go of their state now.</summary>
    private void ReleasePlayers()
    {
        _scope.Dispose();
        foreach (var player in _players)
            player.Tell(new ReleasePart(Number), ActorRefs.NoSender);
        services.Workload.AddParts(-_players.Count, -_playerCount);
        _playerCount = 0;
        _players.Clear();
        (_game, _play, _reader, _played, _reports) = (null, null, null, [], []);
    }

    /// <summary>A message to itself goes behind all that waits in the mailbox, which makes the batch.</summary>
    private void Announce(int part)
    {
        if (_unannounced.Count == 0)
            context.Self.Tell(new SendPartsReady(Number));
        _unannounced.Add(part);
    }

    private void Receive(Broadcast broadcast)
    {
        if (broadcast.Round > _round)
            (_round, _broadcast, _reports) = (broadcast.Round, new VectorAssembler(), []);

        if (_broadcast.Add(broadcast.Segment) is { } vector)
            Open(vector, broadcast.Checkpoint, broadcast.IsExcerpt);
    }

    /// <summary>While the players compute there is nothing to say, and a question may have crossed the reports.</summary>
    private void Answer(AskReports ask)
    {
        if (ask.Round > _round)
            Send(new AskBroadcast { Epoch = Number, Round = ask.Round });
        else if (!_broadcast.IsComplete)
            Send(new AskBroadcast { Epoch = Number, Round = ask.Round, Missing = { _broadcast.Missing } });
        else if (_reports.Length > 0 && Stopwatch.GetElapsedTime(_reportsSentAt) >= services.Options.RetryInterval)
            SendReports(VectorSegment.Select(_reports, ask.Missing));
    }

    private void Open(double[] broadcast, long checkpoint, bool isExcerpt)
    {
        (_openedAt, _work) = (Stopwatch.GetTimestamp(), TimeSpan.Zero);
        var game = _game ?? throw new InvalidOperationException("A round came to a relay that has no players.");
        CheckpointWriter? writer = null;
        if (checkpoint != 0 && _hasState)
            writer = new CheckpointWriter(services.Chunks, game.Incarnation, checkpoint, _scope.Token);
        else if (checkpoint != 0)
            Send(_saved = new Saved { Epoch = Number, Checkpoint = checkpoint });

        (_play, _reader) = (new Play(Number, game.Open(broadcast, isExcerpt), writer), null);
        for (_handedOut = 0; _handedOut < Math.Min(_players.Count, MaxPlayingPerThread * services.Threads); _handedOut++)
            _players[_handedOut].Tell(_play, context.Self);
    }

    private void Collect(Played played)
    {
        if (_handedOut < _players.Count)
            _players[_handedOut++].Tell(_play, context.Self);

        _played.Add(new(played.Part, played.Report));
        _work += played.Time;
        if (_played.Count < _players.Count)
            return;

        _busy = Stopwatch.GetElapsedTime(_openedAt);
        _play?.SaveTo?.Complete(Number, context.Self);
        (var reports, _played, _play) = (_played, new(_players.Count), null);
        if (_answersLocally)
            Send(new LocalReports(Number, _round, reports, _work.TotalSeconds, _busy.TotalSeconds));
        else
            SendReports(_reports = VectorSegment.Split(ReportBatch.Pack(reports)));
    }

    private void SendReports(IEnumerable<VectorSegment> segments)
    {
        var (work, busy) = (_work.TotalSeconds, _busy.TotalSeconds);
        foreach (var segment in segments)
            Send(new Reports { Epoch = Number, Round = _round, Segment = segment, WorkSeconds = work, BusySeconds = busy });
        _reportsSentAt = Stopwatch.GetTimestamp();
    }

    private void Send(object message) => services.Options.Link(barrier, message, context.Self);

    private sealed record SendPartsReady(long Epoch) : ILocalMessage, IEpochMessage;
}
