using Akka.Actor;
using Akka.Event;
using Microsoft.Extensions.Logging;
using LogLevel = Microsoft.Extensions.Logging.LogLevel;

namespace Cbo.Actors.Clustering;

internal static partial class Log
{
    [LoggerMessage(LogLevel.Information, "The {Role} {Address} is {State}.")]
    public static partial void MemberChanged(this ILogger log, string role, string address, string state);

    [LoggerMessage(LogLevel.Information, "No cluster has called on this member, so it founds one.")]
    public static partial void Founding(this ILogger log);

    [LoggerMessage(LogLevel.Information, "The cluster of {Address} still counts on this member, so it rejoins that one.")]
    public static partial void Rejoining(this ILogger log, string address);

    [LoggerMessage(LogLevel.Warning, "Still waiting to join {Contacts}. Check that one is running, that it advertises exactly "
        + "that address, and that both use TLS with the same authority or neither does.")]
    public static partial void StillJoining(this ILogger log, string contacts);

    [LoggerMessage(LogLevel.Warning, "Waiting for the store {Store} to answer.")]
    public static partial void WaitingForStore(this ILogger log, string store);

    [LoggerMessage(LogLevel.Warning, "{Reason} Runs wait until it is back.")]
    public static partial void StoreAway(this ILogger log, string reason);

    [LoggerMessage(LogLevel.Warning, "{Warning}")]
    public static partial void OfStore(this ILogger log, string warning);

    [LoggerMessage(LogLevel.Information, "The store is back.")]
    public static partial void StoreBack(this ILogger log);

    [LoggerMessage(LogLevel.Warning, "Run {Run} is held up. {Reason}")]
    public static partial void RunHeldUp(this ILogger log, string run, string reason);

    [LoggerMessage(LogLevel.Warning, "The list of runs can't be read, so no run starts. {Reason}")]
    public static partial void RunsUnreadable(this ILogger log, string reason);

    [LoggerMessage(LogLevel.Information, "The list of runs can be read again.")]
    public static partial void RunsReadable(this ILogger log);

    [LoggerMessage(LogLevel.Debug, "{Source}: {Text} {Cause}")]
    public static partial void FromAkka(this ILogger log, string source, object text, string? cause);
}

/// <summary>Passes on Akka's warnings as detail. Every fault that the cluster is built to survive raises dozens.</summary>
internal sealed class AkkaLog(ILogger log) : UntypedActor
{
    protected override void PreStart()
    {
        Context.System.EventStream.Subscribe(Self, typeof(Warning));
        Context.System.EventStream.Subscribe(Self, typeof(Error));
    }

    protected override void OnReceive(object message)
    {
        if (message is LogEvent logged)
            log.FromAkka(logged.LogSource, logged.Message, logged.Cause?.Message);
    }
}
