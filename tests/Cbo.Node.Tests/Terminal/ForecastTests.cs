using Cbo.Node.Terminal;

namespace Cbo.Node.Tests.Terminal;

public sealed class ForecastTests
{
    [Fact]
    public void The_time_left_ignores_start_up_and_the_work_before_a_resumption()
    {
        var clock = new Clock();
        var forecast = new Forecast(clock);
        forecast.Note(5000);
        clock.Seconds = 60;
        forecast.Note(5100);
        Assert.Equal("", forecast.Left(10_000));

        clock.Seconds = 70;
        forecast.Note(5200);

        Assert.Equal(", about 30 s left", forecast.Left(5500));
        Assert.Equal(", about 8 min left", forecast.Left(10_000));
        Assert.Equal(", about 2.6 h left", forecast.Left(100_000));
    }

    private sealed class Clock : TimeProvider
    {
        public long Seconds { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Seconds;
    }
}
