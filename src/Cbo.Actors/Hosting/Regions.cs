using Akka.Actor;
using Akka.Cluster.Sharding;
using Cbo.Actors.Protocol;

namespace Cbo.Actors.Hosting;

/// <summary>Starts the actor that routes each <see cref="IEntityMessage"/> to its entity.</summary>
/// <param name="entity">Makes the entity of an id.</param>
internal delegate IActorRef StartRegion(ActorSystem system, string name, Func<string, Props> entity);

internal static class Regions
{
    /// <summary>Every node of a cluster must use the same number.</summary>
    private const int ShardCount = 256;

    private static readonly IMessageExtractor Extractor =
        HashCodeMessageExtractor.Create(ShardCount, message => (message as IEntityMessage)?.EntityId);

    public static IActorRef Local(ActorSystem system, string name, Func<string, Props> entity) =>
        system.ActorOf(Props.Create<LocalRegion>(entity).WithDeploy(Deploy.Local), name);

    public static IActorRef Sharded(ActorSystem system, string name, Func<string, Props> entity)
    {
        var sharding = ClusterSharding.Get(system);

        // Rounds reach an entity past its region, which would take it for idle.
        var settings = ClusterShardingSettings.Create(system)
            .WithStateStoreMode(StateStoreMode.DData)
            .WithRememberEntities(false)
            .WithPassivateIdleAfter(TimeSpan.Zero);
        return sharding.Start(name, entity, settings, Extractor);
    }

    private sealed class LocalRegion(Func<string, Props> entity) : UntypedActor
    {
        protected override void OnReceive(object message)
        {
            if (Extractor.EntityId(message) is not { } id)
            {
                Unhandled(message);
                return;
            }

            var name = Uri.EscapeDataString(id);
            var child = Context.Child(name);
            (child.IsNobody() ? Context.ActorOf(entity(id), name) : child).Forward(message);
        }
    }
}
