using Akka.Actor;
using Cbo.Actors.Protocol;
using Google.Protobuf;

namespace Cbo.Actors.Testing;

/// <summary>
/// A bad network. It drops and repeats messages, and holds some back until up to 200 others have passed, which
/// reorders them and carries them into later rounds and epochs. Like Akka.Remote, it loses any over the frame limit.
/// </summary>
internal sealed class FaultyLink(int seed)
{
    private const int FrameBytes = 128_000;

    private readonly Random _random = new(seed);
    private readonly PriorityQueue<Action, long> _held = new();
    private long _sent;

    public int Faults { get; private set; }

    public void Link(IActorRef to, object message, IActorRef from)
    {
        var bytes = ((IMessage)message).ToByteArray();
        if (bytes.Length > FrameBytes)
            return;

        void Deliver() => to.Tell(ProtocolSerializer.Parse(bytes, ProtocolSerializer.ManifestOf(message.GetType())), from);
        lock (_held)
        {
            _sent++;
            var (now, later) = _random.Next(20) switch
            {
                0 => (0, 0),
                1 => (0, 1),
                2 or 3 => (2, 0),
                4 or 5 => (1, 1),
                _ => (1, 0),
            };
            Faults += (now, later) == (1, 0) ? 0 : 1;
            for (var i = 0; i < now; i++)
                Deliver();
            if (later > 0)
                _held.Enqueue(Deliver, _sent + _random.Next(1, _random.Next(2) == 0 ? 5 : 200));
            while (_held.TryPeek(out _, out var due) && due <= _sent)
                _held.Dequeue()();
        }
    }
}
