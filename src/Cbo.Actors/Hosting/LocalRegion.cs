using Akka.Actor;
using Cbo.Actors.Protocol;

namespace Cbo.Actors.Hosting;

/// <summary>Routes each <see cref="IEntityMessage"/> to its entity, which is a child of this actor.</summary>
/// <param name="entity">Makes the entity of an id.</param>
internal sealed class LocalRegion(Func<string, Props> entity) : UntypedActor
{
    public static IActorRef Start(IActorRefFactory parent, string name, Func<string, Props> entity) =>
        parent.ActorOf(Props.Create<LocalRegion>(entity).WithDeploy(Deploy.Local), name);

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
