using Akka.Actor;
using Cbo.Actors.Common;
using Cbo.Solving;

namespace Cbo.Actors.Protocol;

/// <summary>A message that never leaves its process, and so may carry live objects.</summary>
internal interface ILocalMessage : INoSerializationVerificationNeeded;

/// <summary>A message of one epoch. Whoever has moved on to a later epoch ignores it.</summary>
internal interface IEpochMessage
{
    long Epoch { get; }
}

/// <summary>A message that a region routes to the entity it names, starting that entity if need be.</summary>
internal interface IEntityMessage
{
    string EntityId { get; }
}

/// <summary>A message for an entity that lives on a chosen node.</summary>
internal interface IPinnedMessage : IEntityMessage
{
    string NodeId { get; }
}

internal sealed partial class StartRun : IEntityMessage
{
    public string EntityId => Run;
}

internal sealed partial class CancelRun : IEntityMessage
{
    public string EntityId => Run;
}

internal sealed partial class SuspendRun : IEntityMessage
{
    public string EntityId => Run;
}

/// <summary>The process is about to stop. The barrier stores the run's finished rounds, and plays no more.</summary>
internal sealed record SaveRun(string EntityId, TaskCompletionSource Saved) : ILocalMessage, IEntityMessage;

internal sealed partial class AssignPart : IPinnedMessage
{
    public string EntityId => FormattableString.Invariant($"{Run}:{Part}");

    public AssignPart For(int part, params IEnumerable<int> otherParts) => new()
    {
        Run = Run,
        Epoch = Epoch,
        Checkpoint = Checkpoint,
        NodeId = NodeId,
        Excerpt = Excerpt,
        Part = part,
        OtherParts = { otherParts },
    };
}

/// <summary>A message of one round, between a barrier and a relay.</summary>
internal interface IRoundMessage : IEpochMessage
{
    long Round { get; }
}

internal sealed partial class Broadcast : IRoundMessage;

/// <summary>A whole broadcast for the relay in the barrier's process, which needs no copy and can't be lost.</summary>
internal sealed record LocalBroadcast(long Epoch, long Round, long Checkpoint, double[] Vector) : ILocalMessage, IRoundMessage;

/// <summary>Answers a <see cref="LocalBroadcast"/>.</summary>
internal sealed record LocalReports(
    long Epoch, long Round, IReadOnlyList<PartReport> Reports, double WorkSeconds, double BusySeconds) : ILocalMessage, IRoundMessage;

internal sealed partial class AskReports : IRoundMessage;

internal sealed partial class AskBroadcast : IRoundMessage;

internal sealed partial class AskSaved : IEpochMessage;

internal sealed partial class PartsReady : IEpochMessage;

internal sealed partial class GameBuilt : IEpochMessage;

internal sealed partial class Reports : IRoundMessage;

internal sealed partial class Saved : IEpochMessage;

internal sealed partial class Fault : IEpochMessage
{
    private const int MaxReasonLength = 10_000;

    public static Fault Lost(long epoch, string reason = "A player stopped.") =>
        new() { Epoch = epoch, Kind = FaultKind.Lost, Reason = reason };

    public static Fault Cancelled(long epoch) => new() { Epoch = epoch, Kind = FaultKind.Cancelled };

    public static Fault Of(Exception exception, long epoch)
    {
        var cause = exception is AggregateException ? exception.GetBaseException() : exception;
        var (kind, reason) = cause switch
        {
            RunFailedException or BadInputException => (FaultKind.Fatal, cause.Message),
            StoreException => (FaultKind.Store, cause.Message),
            DamagedCheckpointException => (FaultKind.DamagedCheckpoint, cause.Message),
            _ => (FaultKind.Crash, $"{cause.GetType().Name}: {cause.Message}"),
        };
        return new() { Epoch = epoch, Kind = kind, Reason = reason[..Math.Min(reason.Length, MaxReasonLength)] };
    }
}
