using Cbo.Node.Charts;
using Cbo.Node.Terminal;
using Cbo.Sweeps;

namespace Cbo.Node.Reports;

/// <summary>A varied name as a chart's axis, in increasing order. If its values are too many, neighbours share a bin.</summary>
internal sealed class SweepAxis
{
    // Along so few tiles, a ruler's ticks would name values that no cell has.
    private const int MostLabelledTiles = 8;

    private readonly Func<int, int> _levelOf;
    private readonly int _levels;

    // Only for a list of numbers: a range is in order already, and words keep theirs.
    private readonly int[]? _ranks;

    /// <param name="levelOf">Of a row.</param>
    /// <param name="evenly">Whether the bins must be evenly spaced along the axis, as a map's are.</param>
    public SweepAxis(string name, Levels levels, Func<int, int> levelOf, int mostBins, bool evenly)
    {
        (_levelOf, _levels, Bins) = (levelOf, levels.Count, Math.Min(levels.Count, mostBins));
        var isListed = levels.Spacing == Spacing.Listed;
        var numbers = isListed ? Enumerable.Range(0, _levels).Select(level => Levels.Number(levels[level])).ToArray() : [];
        var areNumbers = numbers.All(number => number is not null);
        var order = isListed && areNumbers ? Enumerable.Range(0, _levels).OrderBy(level => numbers[level]).ToArray() : null;
        _ranks = order?.Index().OrderBy(each => each.Item).Select(each => each.Index).ToArray();

        // The middle value of each bin.
        var values = Enumerable.Range(0, Bins).Select(bin => (int)((bin + 0.5) * _levels / Bins))
            .Select(rank => levels[order?[rank] ?? rank]).ToList();
        var places = areNumbers ? values.ConvertAll(value => Levels.Number(value)!.Value) : [];
        var isLog = levels.Spacing == Spacing.Logarithmic
            || (isListed && places is [> 0, _, _, ..] && places[^1] >= 100 * places[0]);
        var scale = new Scale(name) { IsLog = isLog };
        var fitsScale = !evenly || (Bins > MostLabelledTiles && IsEven([.. places.Select(scale.Place)]));
        if (areNumbers && (Bins == 1 || places[0] != places[^1]) && fitsScale)
            (Scale, Places) = (scale, places);
        else
            (Scale, Places) = (Named(name, values), [.. values.Select((_, bin) => (double)bin)]);
    }

    public int Bins { get; }

    public Scale Scale { get; }

    /// <summary>Where each bin lies on <see cref="Scale"/>.</summary>
    public IReadOnlyList<double> Places { get; }

    public int BinOf(int row)
    {
        var level = _levelOf(row);
        return (int)((long)(_ranks?[level] ?? level) * Bins / _levels);
    }

    private static Scale Named(string name, List<string> values) => new(name)
    {
        Names = values.ConvertAll(value => Levels.Number(value) is { } number ? Printable.Number(number, 6) : value),
        Range = (-0.5, values.Count - 0.5),
    };

    /// <summary>Whether even tiles would put each where it belongs, as far as the eye can tell.</summary>
    private static bool IsEven(double[] places)
    {
        var step = (places[^1] - places[0]) / (places.Length - 1);
        var slack = Math.Max(Math.Abs(step) / 4, Math.Abs(places[^1] - places[0]) / 100);
        return places.Index().All(each => Math.Abs(each.Item - places[0] - (each.Index * step)) <= slack);
    }
}
