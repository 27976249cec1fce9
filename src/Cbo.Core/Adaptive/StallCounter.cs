namespace Cbo.Adaptive;

/// <summary>Counts the steps of a search, and those since it last made real progress.</summary>
internal struct StallCounter()
{
    private double _bar = double.PositiveInfinity;

    public int Steps { get; private set; }

    public int Length { get; set; }

    /// <param name="share">The next progress must come below this share of the last.</param>
    public void Observe(double error, double share)
    {
        Steps++;
        (_bar, Length) = error < _bar ? (share * error, 0) : (_bar, Length + 1);
    }
}
