using System.Diagnostics;
using Akka.Actor;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runtime;
using Cbo.Rounds;

namespace Cbo.Actors.Barrier;

/// <summary>
/// The barrier's side of a round's traffic: a broadcast to each relay, and its reports back. The relay in this process
/// shares the arrays. The others get segments, and only those that were lost are sent again.
/// </summary>
/// <param name="excerptFor">Gives null for a relay that is sent whole broadcasts.</param>
internal sealed class RoundTransport(
    long epoch, int partCount, Func<IActorRef, IExcerpt?> excerptFor, NodeOptions options, IActorRef barrier)
{
    /// <summary>The relays that have yet to report. The one in this process has no exchange.</summary>
    private readonly Dictionary<IActorRef, Exchange?> _awaited = [];
    private readonly double[][] _reports = new double[partCount][];
    private long _checkpoint;
    private long _begunAt;
    private double _busySeconds;
    private RoundCosts _costs;

    /// <summary>From 1 in each epoch.</summary>
    public long Round { get; private set; }

    /// <summary>By part, once <see cref="Receive"/> has given true.</summary>
    public IReadOnlyList<double[]> Reports => _reports;

    /// <summary>Those of the round, from the same moment.</summary>
    public RoundCosts Costs => _costs;

    /// <summary>How long the round has been waiting for its reports.</summary>
    public TimeSpan Elapsed => _awaited.Count == 0 ? TimeSpan.Zero : Stopwatch.GetElapsedTime(_begunAt);

    /// <param name="checkpoint">Unless 0, the parts save this checkpoint before they play.</param>
    public void Begin(double[] broadcast, long checkpoint, IEnumerable<IActorRef> relays)
    {
        Array.Clear(_reports);
        (Round, _checkpoint, _begunAt, _busySeconds) = (Round + 1, checkpoint, Stopwatch.GetTimestamp(), 0);
        _costs = RoundCosts.None with { Rounds = 1, BroadcastBytes = sizeof(double) * (double)broadcast.Length };
        VectorSegment[]? whole = null;
        foreach (var relay in relays)
        {
            if (relay.Path.Address.HasLocalScope && !options.SerializesLocalRounds)
            {
                _awaited.Add(relay, null);
                options.Link(relay, new LocalBroadcast(epoch, Round, checkpoint, broadcast), barrier);
                continue;
            }

            var exchange = excerptFor(relay)?.Cut(broadcast) is { } excerpt
                ? new Exchange(VectorSegment.Split(excerpt), IsExcerpt: true)
                : new Exchange(whole ??= VectorSegment.Split(broadcast), IsExcerpt: false);
            _awaited.Add(relay, exchange);
            Send(relay, exchange, missing: []);
        }
    }

    /// <summary>True if the message completes the round.</summary>
    public bool Receive(IRoundMessage message, IActorRef relay)
    {
        if (message.Round != Round || !_awaited.TryGetValue(relay, out var exchange))
            return false;

        switch (message)
        {
            case LocalReports local:
                return Complete(relay, local.Reports, local.WorkSeconds, local.BusySeconds);
            case Reports reports when exchange?.Reports.Add(reports.Segment) is { } batch:
                return Complete(relay, ReportBatch.Unpack(batch), reports.WorkSeconds, reports.BusySeconds);
            case AskBroadcast ask when exchange is not null:
                Send(relay, exchange, ask.Missing);
                return false;
            default:
                return false;
        }
    }

    public void AskForReports()
    {
        foreach (var (relay, exchange) in _awaited)
        {
            if (exchange?.Reports.Missing is { } missing)
                options.Link(relay, new AskReports { Epoch = epoch, Round = Round, Missing = { missing } }, barrier);
        }
    }

    private bool Complete(IActorRef relay, IEnumerable<PartReport> reports, double workSeconds, double busySeconds)
    {
        var length = 0L;
        foreach (var (part, values) in reports)
            (_reports[part], length) = (values, length + values.Length);

        _busySeconds = Math.Max(_busySeconds, busySeconds);
        _costs = _costs with
        {
            WorkSeconds = _costs.WorkSeconds + workSeconds,
            ReportBytes = _costs.ReportBytes + (sizeof(double) * length),
            LeastWaitSeconds = Elapsed.TotalSeconds - _busySeconds,
        };
        _awaited.Remove(relay);
        return _awaited.Count == 0;
    }

    private void Send(IActorRef relay, Exchange exchange, IReadOnlyList<int> missing)
    {
        foreach (var segment in VectorSegment.Select(exchange.Segments, missing))
        {
            var message = new Broadcast
            {
                Epoch = epoch,
                Round = Round,
                Segment = segment,
                Checkpoint = _checkpoint,
                IsExcerpt = exchange.IsExcerpt,
            };
            options.Link(relay, message, barrier);
        }
    }

    /// <summary>What a relay on another node was sent in this round, and what has come back.</summary>
    private sealed record Exchange(VectorSegment[] Segments, bool IsExcerpt)
    {
        public VectorAssembler Reports { get; } = new();
    }
}
