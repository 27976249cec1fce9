using Akka.Actor;
using Cbo.Actors.Checkpoints;
using Cbo.Actors.Protocol;
using Cbo.Rounds;

namespace Cbo.Actors.Players;

// Between a player and the relay on its node. Local delivery is ordered and only fails when an actor stops, which
// both sides watch for, so these need no numbers and no retries.

internal sealed record RegisterPart(AssignPart Assignment, IActorRef Barrier) : ILocalMessage, IEntityMessage
{
    public string EntityId => Assignment.Run;
}

/// <param name="From">Null to start from the seed.</param>
/// <param name="Cancellation">Set when the epoch is over or the time is up, so that work stops without a message.</param>
internal sealed record LoadPart(long Epoch, int Part, IMethod Method, CheckpointReader? From, CancellationToken Cancellation)
    : ILocalMessage;

/// <param name="SaveTo">If given, a part with state saves itself before it plays.</param>
internal sealed record Play(long Epoch, IRound Round, CheckpointWriter? SaveTo) : ILocalMessage;

internal sealed record ReleasePart(long Epoch) : ILocalMessage;

internal sealed record PartLoaded(long Epoch, int Part) : ILocalMessage, IEpochMessage;

internal sealed record Played(long Epoch, int Part, double[] Report, TimeSpan Time) : ILocalMessage, IEpochMessage;
