using System.Diagnostics;
using Akka.Actor;

namespace Cbo.Actors.Runtime;

/// <summary>Those who hear from a run's owner. One on another node is forgotten once it stops asking: it may be dead.</summary>
internal sealed class Subscribers
{
    private static readonly TimeSpan Memory = TimeSpan.FromSeconds(10);

    private readonly Dictionary<IActorRef, long> _lastHeard = [];

    public void Add(IActorRef client) => _lastHeard[client] = Stopwatch.GetTimestamp();

    public void Tell(object message, IActorRef owner)
    {
        foreach (var (client, heard) in _lastHeard)
        {
            if (client.Path.Address.HasLocalScope || Stopwatch.GetElapsedTime(heard) < Memory)
                client.Tell(message, owner);
            else
                _lastHeard.Remove(client);
        }
    }
}
