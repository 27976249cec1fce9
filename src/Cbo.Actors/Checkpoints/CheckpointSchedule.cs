using Cbo.Rounds;
using Cbo.Solving;

namespace Cbo.Actors.Checkpoints;

/// <summary>How long a run goes between one checkpoint's end and the next one's start.</summary>
/// <param name="CostFactor">The pause is at least this many times as long as a checkpoint takes.</param>
internal sealed record CheckpointSchedule(TimeSpan Shortest, TimeSpan Longest, double CostFactor)
{
    private const double ShareOfAge = 0.25;
    private const double BytesPerSecond = 200e6;

    // Checkpoints are this much rarer still, about 5% of the time, while that risks no more than the most loss.
    private const double OverheadFactor = 7;
    private static readonly TimeSpan MaxLoss = TimeSpan.FromSeconds(9);

    public static CheckpointSchedule Default { get; } = new(TimeSpan.FromSeconds(0.5), TimeSpan.FromSeconds(5), CostFactor: 3);

    /// <summary>Stands in for a measurement until the first checkpoint, so that a huge run does not begin with one.</summary>
    public static TimeSpan GuessCost(IMethod method) =>
        TimeSpan.FromSeconds(method.TotalStateBytes() / BytesPerSecond);

    public TimeSpan Pause(TimeSpan age, TimeSpan cost)
    {
        var forAge = Math.Clamp((age * ShareOfAge).Ticks, Shortest.Ticks, Longest.Ticks);
        var forOverhead = Math.Min((cost * CostFactor * OverheadFactor).Ticks, (MaxLoss - cost).Ticks);
        return TimeSpan.FromTicks(Math.Max(Math.Max(forAge, forOverhead), (cost * CostFactor).Ticks));
    }
}
