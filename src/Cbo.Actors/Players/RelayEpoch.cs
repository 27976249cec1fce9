using Akka.Actor;
using Cbo.Actors.Checkpoints;
using Cbo.Actors.Hosting;
using Cbo.Actors.Protocol;
using Cbo.Model;
using Cbo.Rounds;

namespace Cbo.Actors.Players;

/// <summary>
/// A relay's players for one epoch. It has them play each round exactly once, and keeps its last answers, to give
/// them again whenever the barrier asks again.
/// </summary>
internal sealed class RelayEpoch(SolverNode node, IActorContext context, long epoch, IActorRef barrier) : IDisposable
{
    /// <summary>Workers take actors in turn, so this bounds how many plays a cancel or another run must wait behind.</summary>
    private const int MaxPlayingPerThread = 16;

    private readonly CancellationTokenSource _abandon = CancellationTokenSource.CreateLinkedTokenSource(node.Stopping);
    private readonly List<IActorRef> _players = [];
    private readonly Dictionary<int, (IActorRef Player, bool IsLoaded)> _parts = [];
    private readonly List<int> _unannounced = [];
    private readonly ReportBatch _batch = new();
    private string _run = "";
    private IMethod? _method;
    private Fault? _fault;

    private long _round;
    private VectorAssembler _broadcast = new();
    private Play? _play;
    private int _handedOut;
    private VectorSegment[] _reports = [];

    private bool _hasState;
    private CheckpointReader? _reader;
    private Saved? _saved;

    public long Epoch => epoch;

    public IActorRef Barrier => barrier;

    public bool Includes(IActorRef player) => _fault is null && _players.Contains(player);

    public void Register(AssignPart assignment, IActorRef player, string incarnation, IMethod method)
    {
        if (_parts.TryGetValue(assignment.Part, out var known))
        {
            if (!known.Player.Equals(player))
                Fail(Fault.Lost(epoch));
            else if (known.IsLoaded)
                Announce(assignment.Part);
        }
        else if (_round == 0)
        {
            (_run, _method) = (incarnation, method);
            node.Workload.AddParts(1);
            _parts.Add(assignment.Part, (player, IsLoaded: false));
            _players.Add(context.Watch(player));
            _hasState |= method.StateBytes(assignment.Part) > 0;
            if (assignment.Checkpoint != 0)
                _reader ??= new CheckpointReader(node.Chunks, _run, assignment.Checkpoint, _abandon.Token);
            player.Tell(new LoadPart(epoch, assignment.Part, method, _reader, _abandon.Token), context.Self);
        }
    }

    public void Handle(IEpochMessage message)
    {
        if (_fault is not null)
        {
            if (message is Broadcast or AskSaved)
                RepeatFault();
            return;
        }

        switch (message)
        {
            case Played played:
                Collect(played);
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
                    Send(new PartsReady { Epoch = epoch, Parts = { parts } });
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
        _fault ??= fault;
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

    public void Dispose()
    {
        ReleasePlayers();
        _abandon.Dispose();
    }

    /// <summary>The next epoch may seat these parts elsewhere, so they let go of their state now.</summary>
    private void ReleasePlayers()
    {
        _abandon.Cancel();
        foreach (var player in _players)
            player.Tell(new ReleasePart(epoch), ActorRefs.NoSender);
        node.Workload.AddParts(-_players.Count);
        _players.Clear();
        (_play, _reader) = (null, null);
    }

    /// <summary>A message to itself goes behind all that waits in the mailbox, which makes the batch.</summary>
    private void Announce(int part)
    {
        if (_unannounced.Count == 0)
            context.Self.Tell(new SendPartsReady(epoch));
        _unannounced.Add(part);
    }

    private void Receive(Broadcast broadcast)
    {
        if (broadcast.Round > _round)
            (_round, _broadcast, _reports) = (broadcast.Round, new VectorAssembler(), []);

        if (_broadcast.Add(broadcast.Segment) is { } vector)
            Open(vector, broadcast.Checkpoint);
        else if (broadcast.Segment.Index == 0)
            SendReports();
    }

    private void Open(double[] broadcast, long checkpoint)
    {
        var method = _method ?? throw new InvalidOperationException("A round came to a relay that has no players.");
        CheckpointWriter? writer = null;
        if (checkpoint != 0 && _hasState)
            writer = new CheckpointWriter(node.Chunks, _run, checkpoint, _abandon.Token);
        else if (checkpoint != 0)
            Send(_saved = new Saved { Epoch = epoch, Checkpoint = checkpoint });

        (_play, _reader) = (new Play(epoch, method.Open(broadcast), writer), null);
        for (_handedOut = 0; _handedOut < Math.Min(_players.Count, MaxPlayingPerThread * node.Threads); _handedOut++)
            _players[_handedOut].Tell(_play, context.Self);
    }

    private void Collect(Played played)
    {
        if (_handedOut < _players.Count)
            _players[_handedOut++].Tell(_play, context.Self);

        _batch.Add(played.Part, played.Report);
        if (_batch.Count == _players.Count)
        {
            _play?.SaveTo?.Complete(epoch, context.Self);
            _reports = _batch.TakeSegments();
            SendReports();
        }
    }

    private void SendReports()
    {
        foreach (var segment in _reports)
            Send(new Reports { Epoch = epoch, Round = _round, Segment = segment });
    }

    private void Send(object message) => node.Options.Link(barrier, message, context.Self);

    private sealed record SendPartsReady(long Epoch) : ILocalMessage, IEpochMessage;
}
