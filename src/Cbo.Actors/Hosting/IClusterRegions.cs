using Akka.Actor;
using Cbo.Actors.Scheduling;

namespace Cbo.Actors.Hosting;

/// <summary>Starts shard regions over a cluster's nodes.</summary>
internal interface IClusterRegions : IClusterView
{
    /// <summary>Entities live on the node that their <see cref="Protocol.IPinnedMessage"/> names.</summary>
    IActorRef StartPinned(string name, Func<string, Props> entity);

    /// <summary>Entities live wherever their shard was first needed, on the node that then had fewest.</summary>
    IActorRef StartHashed(string name, Func<string, Props> entity);
}
