using Akka.Actor;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runtime;

namespace Cbo.Actors.Testing;

/// <summary>A link that holds a run still, without blocking a thread, by keeping back the broadcasts after a round.</summary>
internal sealed class RoundGate(long lastRound)
{
    private readonly Lock _lock = new();
    private readonly Dictionary<(IActorRef Relay, int? Segment), Action> _held = [];
    private long _lastRound = lastRound;
    private volatile bool _reached;

    /// <summary>Whether the barrier has had all reports of the last round, and has tried to begin the next.</summary>
    public bool Reached => _reached;

    public void Open() => MoveTo(long.MaxValue);

    public void MoveTo(long round)
    {
        Action[] released;
        lock (_lock)
        {
            (_lastRound, _reached, released) = (round, false, [.. _held.Values]);
            _held.Clear();
        }

        foreach (var send in released)
            send();
    }

    public void Link(IActorRef to, object message, IActorRef from) => Pass(to, message, from, TestOptions.Local.Link);

    public void Pass(IActorRef to, object message, IActorRef from, Link next)
    {
        lock (_lock)
        {
            if (message is IRoundMessage broadcast and (Broadcast or LocalBroadcast) && broadcast.Round > _lastRound)
            {
                _held[(to, (message as Broadcast)?.Segment.Index)] = () => Pass(to, message, from, next);
                _reached = true;
                return;
            }
        }

        next(to, message, from);
    }
}
