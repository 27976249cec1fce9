using Akka.Actor;
using Cbo.Actors.Common;
using Cbo.Actors.Protocol;

namespace Cbo.Actors.Hosting;

/// <summary>Routes each <see cref="IEntityMessage"/> to its entity, which is a child of the region.</summary>
internal static class LocalRegion
{
    /// <param name="entity">Makes the entity of an id.</param>
    public static IActorRef Start(ActorSystem system, string name, Func<string, Props> entity) =>
        system.ActorOf(Props.Create<Parent>(entity).WithDeploy(Deploy.Local), NodeNames.In(system).ActorPrefix + name);

    private sealed class Parent(Func<string, Props> entity) : UntypedActor
    {
        protected override void OnReceive(object message)
        {
            if (message is not IEntityMessage { EntityId: var id })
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
