using Cbo.Actors.Checkpoints;

namespace Cbo.Actors.Tests;

internal static class Paces
{
    /// <summary>No checkpoint falls due during a test, so any that is stored was asked for.</summary>
    public static CheckpointPace OnlyOnDemand { get; } = new(TimeSpan.FromDays(1), TimeSpan.FromDays(1), CostFactor: 0);
}
