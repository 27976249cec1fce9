using Cbo.Actors.Checkpoints;

namespace Cbo.Actors.Tests.Checkpoints;

public sealed class CheckpointScheduleTests
{
    [Theory]
    [InlineData(0, 0.01, 0.5)]
    [InlineData(8, 0.01, 2)]
    [InlineData(3600, 0.01, 5)]
    [InlineData(0, 0.2, 4.2)]
    [InlineData(0, 1, 8)]
    [InlineData(3600, 10, 30)]
    public void The_pause_grows_with_age_and_with_the_cost_of_a_checkpoint(double age, double cost, double pause) =>
        Assert.Equal(
            pause, CheckpointSchedule.Default.Pause(TimeSpan.FromSeconds(age), TimeSpan.FromSeconds(cost)).TotalSeconds, 6);
}
