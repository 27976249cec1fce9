using Cbo.Actors.Checkpoints;
using Cbo.Actors.Runtime;

namespace Cbo.Actors.Testing;

internal static class TestOptions
{
    /// <summary>Checkpoints back to back, retries at every tick, and players on every node.</summary>
    public static NodeOptions Local { get; } = new()
    {
        Checkpoints = new CheckpointSchedule(TimeSpan.Zero, TimeSpan.Zero, CostFactor: 0),
        Tick = TimeSpan.FromMilliseconds(20),
        Spreads = true,

        // A run that a test holds would never be saved.
        SaveWait = TimeSpan.Zero,
        RetryInterval = TimeSpan.FromMilliseconds(10),
    };

    /// <summary>The same, with times that suit a network.</summary>
    public static NodeOptions OnNetwork { get; } =
        Local with { Tick = TimeSpan.FromMilliseconds(50), RetryInterval = TimeSpan.FromMilliseconds(100) };

    /// <summary>Sends every message through the link as bytes.</summary>
    public static NodeOptions Over(this NodeOptions options, FaultyLink network) =>
        options with { Link = network.Link, SerializesLocalRounds = true };

    /// <summary>No checkpoint falls due during a test, so any that is stored was asked for.</summary>
    public static CheckpointSchedule CheckpointsOnDemand { get; } =
        new(TimeSpan.FromDays(1), TimeSpan.FromDays(1), CostFactor: 0);
}
