using Akka.Actor;
using Cbo.Actors.Protocol;

namespace Cbo.Actors.Testing;

/// <summary>Gives a probe each message of a round once an epoch, however it was segmented or repeated.</summary>
internal sealed class ProbeForwarder(IActorRef probe)
{
    private readonly Dictionary<(Type Kind, int Node), ((long Epoch, long Round) At, VectorAssembler Segments)> _latest = [];

    public void Forward(object message, int node)
    {
        lock (_latest)
        {
            if (message is Broadcast sent && Join<Broadcast>(node, (sent.Epoch, sent.Round), sent.Segment) is { } values)
                probe.Tell(new RoundBroadcast(sent.Round, node, values), ActorRefs.NoSender);
            if (message is Reports back && Join<Reports>(node, (back.Epoch, back.Round), back.Segment) is { } batch)
                probe.Tell(new RoundReports(back.Round, node, Unpack(batch)), ActorRefs.NoSender);
        }
    }

    private double[]? Join<T>(int node, (long Epoch, long Round) at, VectorSegment segment)
    {
        if (!_latest.TryGetValue((typeof(T), node), out var latest) || at.CompareTo(latest.At) > 0)
            _latest[(typeof(T), node)] = latest = (at, new VectorAssembler());
        return at == latest.At ? latest.Segments.Add(segment) : null;
    }

    private static Dictionary<int, IReadOnlyList<double>> Unpack(double[] batch) =>
        ReportBatch.Unpack(batch).ToDictionary(report => report.Part, IReadOnlyList<double> (report) => report.Values);
}
