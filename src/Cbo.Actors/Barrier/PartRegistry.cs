using Akka.Actor;

namespace Cbo.Actors.Barrier;

/// <summary>Which relay has each part, in one epoch.</summary>
internal sealed class PartRegistry(int partCount)
{
    private readonly IActorRef?[] _relayOf = new IActorRef?[partCount];
    private readonly HashSet<IActorRef> _relays = [];
    private readonly Dictionary<IActorRef, int> _anyPart = [];
    private int _registered;

    public IReadOnlySet<IActorRef> Relays => _relays;

    public bool IsComplete => _registered == _relayOf.Length;

    public IEnumerable<int> Missing => Enumerable.Range(0, _relayOf.Length).Where(part => _relayOf[part] is null);

    public int AnyPartOf(IActorRef relay) => _anyPart[relay];

    /// <summary>False if a part has turned up at a second relay, which means that its entity has moved.</summary>
    public bool TryAdd(IActorRef relay, IEnumerable<int> parts)
    {
        _relays.Add(relay);
        foreach (var part in parts)
        {
            if (_relayOf[part] is null)
            {
                (_relayOf[part], _anyPart[relay]) = (relay, part);
                _registered++;
            }
            else if (!relay.Equals(_relayOf[part]))
            {
                return false;
            }
        }

        return true;
    }
}
