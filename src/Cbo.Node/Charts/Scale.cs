using System.Globalization;
using Cbo.Node.Terminal;
using OxyPlot;
using OxyPlot.Axes;

namespace Cbo.Node.Charts;

/// <summary>An axis or a colour bar. A logarithmic one is drawn as a linear one of exponents, which any series can use.</summary>
internal sealed record Scale(string Title)
{
    private const int MostTicks = 7, MostNames = 16, LongestName = 22;

    // Beyond this, a range's width overflows.
    private const double Largest = 1e300;

    public bool IsLog { get; init; }

    /// <summary>The ends. NaN follows the data.</summary>
    public (double From, double To) Range { get; init; } = (double.NaN, double.NaN);

    /// <summary>Names for the positions 0, 1, 2 and so on.</summary>
    public IReadOnlyList<string>? Names { get; init; }

    /// <summary>Whether the values run down the page, as a table's rows do.</summary>
    public bool IsReversed { get; init; }

    /// <summary>A range with margins. A difference that is only rounding must not be magnified until it looks real.</summary>
    public static (double From, double To) Padded(double low, double high, double share)
    {
        var size = Math.Max(Math.Abs(low), Math.Abs(high));
        var margin = high - low > 1e-9 * size ? share * (high - low) : size > 0 ? size / 20 : 1;
        return (low - margin, high + margin);
    }

    /// <summary>Where a value lies along the axis, or NaN if it can't be shown.</summary>
    public double Place(double value) =>
        !(Math.Abs(value) < Largest) || (IsLog && value <= 0) ? double.NaN : IsLog ? Math.Log10(value) : value;

    public Axis ToAxis(AxisPosition position)
    {
        var axis = Style(new TickedAxis(this), position);
        (axis.MajorGridlineStyle, axis.MajorGridlineColor) = (LineStyle.Solid, Colours.Faint);
        (axis.MinimumPadding, axis.MaximumPadding) = position == AxisPosition.Left ? (0.05, 0.05) : (0.02, 0.02);
        (axis.StartPosition, axis.EndPosition) = IsReversed ? (1, 0) : (0, 1);
        if (position == AxisPosition.Bottom && Names is { } names && IsCrowded(names))
            axis.Angle = -35;
        return axis;
    }

    public LinearColorAxis ToColourBar(OxyPalette palette)
    {
        var bar = new ColourBar(this) { Palette = palette, InvalidNumberColor = Colours.Faint, AxisDistance = 10 };
        (bar.LowColor, bar.HighColor) = (OxyColors.Undefined, OxyColors.Undefined);
        Style(bar, AxisPosition.Right);

        // The bar is as wide as its ticks are long.
        (bar.MajorTickSize, bar.MinorTickSize, bar.TicklineColor, bar.AxisTitleDistance) = (13, 0, OxyColors.Transparent, 4);
        return bar;
    }

    /// <summary>Whether the names that get a tick would run into each other if they were level.</summary>
    private static bool IsCrowded(IReadOnlyList<string> names) =>
        names.Where((_, at) => at % NameStep(names) == 0).Sum(name => name.Length + 2) > 50;

    private static int NameStep(IReadOnlyList<string> names) => (names.Count + MostNames - 1) / MostNames;

    private T Style<T>(T axis, AxisPosition position) where T : Axis
    {
        (axis.Position, axis.Title) = (position, Title == "" ? null : ChartFont.Label(Title));
        axis.LabelFormatter = place => LabelOf(place, asPower: axis.ClipMinimum < -2.5 || axis.ClipMaximum >= 4);
        (axis.Minimum, axis.Maximum) = (Place(Range.From), Place(Range.To));
        (axis.MajorTickSize, axis.MinorTickSize, axis.TicklineColor) = (4, IsLog ? 2 : 0, Colours.Grey);
        (axis.IntervalLength, axis.AxisTitleDistance) = position == AxisPosition.Bottom ? (60, 6) : (36, 10);
        return axis;
    }

    private string LabelOf(double place, bool asPower)
    {
        if (Names is { } names)
            return ChartFont.Label(names[(int)place], LongestName);
        var text = IsLog && asPower && double.IsInteger(place)
            ? $"10^{{{((int)place).ToString(CultureInfo.InvariantCulture)}}}"
            : Printable.Number(IsLog ? Math.Pow(10, place) : place, digits: 10);
        return text.Replace('-', '−');
    }

    /// <summary>Replaces evenly spaced ticks where they don't suit.</summary>
    private void Choose(double from, double to, ref IList<double> major, ref IList<double> minor)
    {
        if (Names is { } names)
        {
            var every = NameStep(names);
            (major, minor) = (Within(Enumerable.Range(0, names.Count).Where(i => i % every == 0).Select(i => (double)i)), []);
        }
        else if (IsLog)
        {
            var decades = Enumerable.Range((int)Math.Floor(from), (int)(to - from) + 2).ToList();
            List<double> At(params int[] digits) =>
                Within(decades.SelectMany(decade => digits.Select(d => decade + Math.Log10(d))));
            var every = (int)Math.Ceiling((to - from) / MostTicks);
            minor = every <= 1 ? At(2, 3, 4, 5, 6, 7, 8, 9) : every <= 5 ? At(1) : [];
            major = At(1).Count >= 2 ? At(1).FindAll(decade => decade % every == 0)
                : At(1, 2, 5).Count >= 2 ? At(1, 2, 5)
                : [.. major.Select(place => Place(double.Parse($"{Math.Pow(10, place):G3}", CultureInfo.CurrentCulture)))];
        }

        List<double> Within(IEnumerable<double> places) => [.. places.Where(place => place >= from - 1e-9 && place <= to + 1e-9)];
    }

    private sealed class TickedAxis(Scale scale) : LinearAxis
    {
        public override void GetTickValues(
            out IList<double> majorLabelValues, out IList<double> majorTickValues, out IList<double> minorTickValues)
        {
            base.GetTickValues(out _, out majorTickValues, out minorTickValues);
            scale.Choose(ClipMinimum, ClipMaximum, ref majorTickValues, ref minorTickValues);
            majorLabelValues = majorTickValues;
        }
    }

    private sealed class ColourBar(Scale scale) : LinearColorAxis
    {
        public override void GetTickValues(
            out IList<double> majorLabelValues, out IList<double> majorTickValues, out IList<double> minorTickValues)
        {
            base.GetTickValues(out _, out majorTickValues, out minorTickValues);
            scale.Choose(ClipMinimum, ClipMaximum, ref majorTickValues, ref minorTickValues);
            majorLabelValues = majorTickValues;
        }
    }
}
