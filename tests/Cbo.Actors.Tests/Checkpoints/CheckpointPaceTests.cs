using Cbo.Actors.Checkpoints;

namespace Cbo.Actors.Tests.Checkpoints;

public sealed class CheckpointPaceTests
{
    [Theory]
    [InlineData(0, 0.01, 0.5)]
    [InlineData(8, 0.01, 2)]
    [InlineData(3600, 1, 5)]
    [InlineData(3600, 10, 30)]
    public void The_pause_grows_with_age_and_stretches_only_for_slow_checkpoints(double age, double cost, double pause) =>
        Assert.Equal(pause, CheckpointPace.Default.Pause(TimeSpan.FromSeconds(age), TimeSpan.FromSeconds(cost)).TotalSeconds);
}
