using Akka.Actor;
using Cbo.Actors.Protocol;
using Cbo.Solving;

namespace Cbo.Actors.Players;

// Between a player and the relay on its node. Local delivery is ordered and only fails when an actor stops, which
// both sides watch for, so these need no numbers and no retries.

internal sealed record Enlist(Muster Muster, IActorRef Barrier) : ILocalMessage, IEntityMessage
{
    public string EntityId => Muster.Run;
}

/// <param name="Abandoned">Set when the epoch is over, so that work in hand is dropped without waiting for a message.</param>
internal sealed record Prepare(Muster Muster, IMethod Method, CancellationToken Abandoned) : ILocalMessage;

/// <param name="Checkpoint">Unless 0, a part with state saves this checkpoint before it plays.</param>
internal sealed record Play(long Epoch, IRound Round, long Checkpoint) : ILocalMessage;

internal sealed record Ready(long Epoch, int Part) : ILocalMessage, IEpochMessage;

internal sealed record Played(long Epoch, int Part, double[] Report) : ILocalMessage, IEpochMessage;

internal sealed record PartSaved(long Epoch, double WriteSeconds) : ILocalMessage, IEpochMessage;
