using Akka.Actor;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runtime;

namespace Cbo.Actors.Barrier;

/// <summary>
/// The barrier's side of a round's traffic: a broadcast to each relay, and its reports back. The relay in this process
/// shares the arrays. The others get segments, and only those that were lost are sent again.
/// </summary>
internal sealed class RoundTransport(long epoch, int partCount, NodeOptions options, IActorRef barrier)
{
    /// <summary>The relays that have yet to report. The one in this process has no assembler.</summary>
    private readonly Dictionary<IActorRef, VectorAssembler?> _awaited = [];
    private readonly double[][] _reports = new double[partCount][];
    private VectorSegment[]? _segments;
    private long _checkpoint;

    /// <summary>From 1 in each epoch.</summary>
    public long Round { get; private set; }

    /// <summary>By part, once <see cref="Receive"/> has given true.</summary>
    public IReadOnlyList<double[]> Reports => _reports;

    /// <param name="checkpoint">Unless 0, the parts save this checkpoint before they play.</param>
    public void Begin(double[] broadcast, long checkpoint, IEnumerable<IActorRef> relays)
    {
        Array.Clear(_reports);
        (Round, _checkpoint, _segments) = (Round + 1, checkpoint, null);
        foreach (var relay in relays)
        {
            var isLocal = relay.Path.Address.HasLocalScope && !options.SerializesLocalRounds;
            _awaited.Add(relay, isLocal ? null : new VectorAssembler());
            if (isLocal)
                options.Link(relay, new LocalBroadcast(epoch, Round, checkpoint, broadcast), barrier);
            else
                Send(relay, _segments ??= VectorSegment.Split(broadcast));
        }
    }

    /// <summary>True if the message completes the round.</summary>
    public bool Receive(IRoundMessage message, IActorRef relay)
    {
        if (message.Round != Round || !_awaited.TryGetValue(relay, out var assembler))
            return false;

        switch (message)
        {
            case LocalReports local:
                return Complete(relay, local.Reports);
            case Reports reports when assembler?.Add(reports.Segment) is { } batch:
                return Complete(relay, ReportBatch.Unpack(batch));
            case AskBroadcast ask when _segments is not null:
                Send(relay, VectorSegment.Select(_segments, ask.Missing));
                return false;
            default:
                return false;
        }
    }

    public void AskForReports()
    {
        foreach (var (relay, assembler) in _awaited)
        {
            if (assembler is not null)
                options.Link(relay, new AskReports { Epoch = epoch, Round = Round, Missing = { assembler.Missing } }, barrier);
        }
    }

    private bool Complete(IActorRef relay, IEnumerable<PartReport> reports)
    {
        foreach (var (part, values) in reports)
            _reports[part] = values;
        _awaited.Remove(relay);
        return _awaited.Count == 0;
    }

    private void Send(IActorRef relay, IEnumerable<VectorSegment> segments)
    {
        foreach (var segment in segments)
        {
            var message = new Broadcast { Epoch = epoch, Round = Round, Segment = segment, Checkpoint = _checkpoint };
            options.Link(relay, message, barrier);
        }
    }
}
