using System.Diagnostics.Metrics;

namespace Cbo.Actors.Common;

/// <summary>What this process has done since it started.</summary>
internal static class Metrics
{
    public const string MeterName = "Cbo";

    private static readonly Meter Meter = new(MeterName);

    public static Counter<long> Rounds { get; } =
        Count("cbo.rounds", "Rounds that this node's barriers have completed.");

    public static Counter<long> Checkpoints { get; } =
        Count("cbo.checkpoints", "Checkpoints that this node's barriers have stored.");

    public static Counter<long> Recoveries { get; } =
        Count("cbo.recoveries", "Times that a barrier here went back to a checkpoint.");

    public static Counter<long> BytesSent { get; } =
        Count("cbo.sent", "Bytes of the solver's messages to other nodes.", "By");

    public static Counter<long> BytesReceived { get; } =
        Count("cbo.received", "Bytes of the solver's messages from other nodes.", "By");

    private static Counter<long> Count(string name, string description, string? unit = null) =>
        Meter.CreateCounter<long>(name, unit, description);
}
