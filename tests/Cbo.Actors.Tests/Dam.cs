using Akka.Actor;
using Cbo.Actors.Protocol;

namespace Cbo.Actors.Tests;

/// <summary>A link that holds a run still, without blocking a thread, by losing the broadcasts after a given round.</summary>
internal sealed class Dam(long lastRound)
{
    private volatile bool _open;
    private volatile bool _reached;

    public bool Reached => _reached;

    public void Open() => _open = true;

    public void Link(IActorRef to, object message, IActorRef from)
    {
        if (message is Broadcast broadcast && broadcast.Round > lastRound && !_open)
            _reached = true;
        else
            to.Tell(message, from);
    }
}
