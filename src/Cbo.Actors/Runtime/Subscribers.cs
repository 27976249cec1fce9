using System.Diagnostics;
using Akka.Actor;

namespace Cbo.Actors.Runtime;

/// <summary>Those who get a run's updates. One on another node is forgotten once it stops asking: it may be dead.</summary>
internal sealed class Subscribers
{
    private static readonly TimeSpan Expiry = TimeSpan.FromSeconds(10);

    private readonly Dictionary<IActorRef, long> _lastSeen = [];

    public void Add(IActorRef subscriber) => _lastSeen[subscriber] = Stopwatch.GetTimestamp();

    public void Tell(object message, IActorRef entity)
    {
        foreach (var (subscriber, heard) in _lastSeen)
        {
            if (subscriber.Path.Address.HasLocalScope || Stopwatch.GetElapsedTime(heard) < Expiry)
                subscriber.Tell(message, entity);
            else
                _lastSeen.Remove(subscriber);
        }
    }
}
