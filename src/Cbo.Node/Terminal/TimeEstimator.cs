namespace Cbo.Node.Terminal;

/// <summary>Tells the time left from the pace since the count first moved, so neither start-up nor earlier work counts.</summary>
internal sealed class TimeEstimator(TimeProvider clock)
{
    private long? _opening;
    private (long Done, long At)? _first;
    private (long Done, long At) _last;

    public void Note(long done)
    {
        if (done == (_opening ??= done) || done == _last.Done)
            return;
        _last = (done, clock.GetTimestamp());
        _first ??= _last;
    }

    /// <summary>", about 3 min left", or nothing while there is no pace to go by.</summary>
    public string Left(long total)
    {
        if (_first is not var (done, at) || _last.Done <= done)
            return "";

        var pace = clock.GetElapsedTime(at, _last.At).TotalSeconds / (_last.Done - done);
        var seconds = (long)Math.Ceiling(pace * (total - _last.Done));
        var time = seconds switch
        {
            < 100 => $"{Printable.Count(seconds)} s",
            < 100 * 60 => $"{Printable.Count((seconds + 30) / 60)} min",
            < 48 * 3600 => $"{Printable.Number(seconds / 3600.0, 2)} h",
            _ => Printable.Count((seconds + (12 * 3600)) / (24 * 3600), "day"),
        };
        return $", about {time} left";
    }
}
