namespace Cbo.Node.Reports;

/// <summary>The mean and the range of one quantity in each bin. An empty bin has NaN for each.</summary>
/// <param name="isLog">Whether the values span decades, so that the mean is geometric, and 0 does not count.</param>
internal sealed class BinStatistics(string name, int bins, bool isLog = false)
{
    private readonly (int Count, double Mean, double Least, double Most)[] _bins = new (int, double, double, double)[bins];

    public string Name => name;

    public bool IsLog => isLog;

    public bool IsEmpty => _bins.All(bin => bin.Count == 0);

    public void Add(int bin, double value)
    {
        if (!double.IsFinite(value) || (isLog && value <= 0))
            return;

        var (count, mean, least, most) = _bins[bin];
        mean += ((isLog ? Math.Log(value) : value) - mean) / (count + 1);
        _bins[bin] = count == 0 ? (1, mean, value, value) : (count + 1, mean, Math.Min(least, value), Math.Max(most, value));
    }

    public double Mean(int bin) => _bins[bin].Count == 0 ? double.NaN : isLog ? Math.Exp(_bins[bin].Mean) : _bins[bin].Mean;

    public double Least(int bin) => _bins[bin].Count == 0 ? double.NaN : _bins[bin].Least;

    public double Most(int bin) => _bins[bin].Count == 0 ? double.NaN : _bins[bin].Most;
}
