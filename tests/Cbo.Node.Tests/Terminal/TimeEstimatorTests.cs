using Cbo.Node.Terminal;

namespace Cbo.Node.Tests.Terminal;

public sealed class TimeEstimatorTests
{
    [Fact]
    public void The_time_left_ignores_start_up_and_the_work_before_a_resumption()
    {
        var clock = new Clock();
        var estimator = new TimeEstimator(clock);
        estimator.Note(5000);
        clock.Seconds = 60;
        estimator.Note(5100);
        Assert.Equal("", estimator.Left(10_000));

        clock.Seconds = 70;
        estimator.Note(5200);

        Assert.Equal(", about 30 s left", estimator.Left(5500));
        Assert.Equal(", about 8 min left", estimator.Left(10_000));
        Assert.Equal(", about 2.6 h left", estimator.Left(100_000));
    }

    private sealed class Clock : TimeProvider
    {
        public long Seconds { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Seconds;
    }
}
