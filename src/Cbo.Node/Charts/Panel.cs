using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace Cbo.Node.Charts;

/// <summary>One plot. Its texts may be anyone's, and a value that its scale can't show leaves a gap.</summary>
internal sealed class Panel
{
    // Differences below this share of the values are rounding, which an axis must not blow up into a trend.
    private const double Flat = 1e-5;

    private static readonly ScreenPoint[] StarOutline = [.. Enumerable.Range(0, 10).Select(corner =>
    {
        var (sin, cos) = Math.SinCos(corner * Math.PI / 5);
        return corner % 2 == 0 ? new ScreenPoint(sin, -cos) : new ScreenPoint(0.42 * sin, -0.42 * cos);
    })];

    /// <summary>For each <see cref="Stroke"/>, its dashes in units of the line's thickness, and the shape of its dots.</summary>
    private static readonly (double[]? Dashes, MarkerType Dot)[] Strokes =
    [
        (null, MarkerType.Circle), ([4, 2.5], MarkerType.Square), ([1, 1.5], MarkerType.Triangle),
        ([6, 2, 1, 2], MarkerType.Diamond),
    ];

    private readonly Scale _x;
    private readonly Scale _y;
    private readonly PlotModel _model;

    public Panel(string title, Scale x, Scale y)
    {
        (_x, _y) = (x, y);
        _model = new PlotModel
        {
            Title = ChartFont.Label(title),
            TitleFontSize = 14,
            TitlePadding = 4,
            TextColor = Colours.Text,
            PlotAreaBorderColor = Colours.Grey,
            Padding = new OxyThickness(8, 8, 16, 8),
            Axes = { x.ToAxis(AxisPosition.Bottom), y.ToAxis(AxisPosition.Left) },
        };
    }

    /// <summary>Puts the legend in a corner of the plot, rather than below it.</summary>
    public LegendPosition? LegendCorner { get; init; }

    public Panel Line(IEnumerable<(double X, double Y)> points, Pen pen) => With(new LineSeries
    {
        ItemsSource = points.Select(Place).ToList(),
        Title = LabelOf(pen),
        Color = pen.Colour,
        StrokeThickness = pen.Weight,
        Dashes = Strokes[(int)pen.Stroke].Dashes,
        MinimumSegmentLength = 1,
        EdgeRenderingMode = EdgeRenderingMode.PreferGeometricAccuracy,
    });

    public Panel Band(IEnumerable<(double X, double Low, double High)> points, OxyColor colour)
    {
        var band = new AreaSeries { Fill = colour.Faded(0.22), StrokeThickness = 0, MinimumSegmentLength = 0 };
        foreach (var (x, low, high) in points)
        {
            if (Place((x, low)) is var below && Place((x, high)) is var above && below.IsDefined() && above.IsDefined())
            {
                band.Points.Add(below);
                band.Points2.Add(above);
            }
        }

        return With(band);
    }

    public Panel Marks(IEnumerable<(double X, double Y)> points, Pen pen, Mark mark = Mark.Dot) => With(new LineSeries
    {
        ItemsSource = points.Select(Place).Where(at => at.IsDefined()).ToList(),
        LineStyle = LineStyle.None,
        Color = OxyColors.Transparent,
        Title = LabelOf(pen),
        MarkerType = mark switch
        {
            Mark.Dot => Strokes[(int)pen.Stroke].Dot,
            Mark.Cross => MarkerType.Cross,
            _ => MarkerType.Custom,
        },
        MarkerOutline = StarOutline,
        MarkerSize = pen.Weight * (mark == Mark.Star ? 5 : 1.8),
        MarkerFill = pen.Colour,
        MarkerStroke = mark == Mark.Cross ? pen.Colour : OxyColors.White,
        MarkerStrokeThickness = mark switch { Mark.Dot => 0, Mark.Cross => 1.4, _ => 0.7 },
    });

    /// <summary>Fills the plot with a map. Values beyond the colours' range take the colour of its end.</summary>
    public Panel Heat(Surface surface, Scale colours, OxyPalette? palette = null)
    {
        var (first, last) = (Place((surface.Columns[0], surface.Rows[0])), Place((surface.Columns[^1], surface.Rows[^1])));
        var values = surface.Map(colours.Place);
        var bar = colours.ToColourBar(palette ?? Colours.Magnitudes);
        var known = values.Cast<double>().Where(double.IsFinite).DefaultIfEmpty().ToList();
        var (least, most) = Widened(known.Min(), known.Max());
        bar.Minimum = double.IsNaN(bar.Minimum) ? least : bar.Minimum;
        bar.Maximum = double.IsNaN(bar.Maximum) ? most : bar.Maximum;
        _model.Axes.Add(bar);
        Cover(_model.Axes[0], first.X, last.X, surface.Columns.Count);
        Cover(_model.Axes[1], first.Y, last.Y, surface.Rows.Count);
        return With(
            new HeatMapSeries { Data = values, X0 = first.X, X1 = last.X, Y0 = first.Y, Y1 = last.Y, Interpolate = false });

        static void Cover(Axis axis, double from, double to, int count)
        {
            var half = Math.Abs(to - from) / (count - 1) / 2;
            (axis.Minimum, axis.Maximum) = (Math.Min(from, to) - half, Math.Max(from, to) + half);
            axis.MajorGridlineStyle = LineStyle.None;
        }
    }

    /// <summary>The line along which a surface has this value.</summary>
    public Panel Contour(Surface surface, double level, Pen pen) => Line([], pen).With(new ContourSeries
    {
        Data = surface.Map(value => value),
        ColumnCoordinates = [.. surface.Columns.Select(_x.Place)],
        RowCoordinates = [.. surface.Rows.Select(_y.Place)],
        ContourLevels = [level],
        Color = pen.Colour,
        StrokeThickness = pen.Weight,
        TextColor = OxyColors.Transparent,
        LabelBackground = OxyColors.Transparent,
    });

    /// <summary>A key for lines that were coloured by <see cref="Colours.At"/>. The scale needs a range.</summary>
    public Panel ColourBar(Scale colours, OxyPalette palette)
    {
        _model.Axes.Add(colours.ToColourBar(palette));
        return this;
    }

    public void DrawOn(Canvas canvas, OxyRect place)
    {
        _model.Legends.Clear();
        _model.Legends.Add(new Legend
        {
            LegendPlacement = LegendCorner is null ? LegendPlacement.Outside : LegendPlacement.Inside,
            LegendPosition = LegendCorner ?? LegendPosition.BottomCenter,
            LegendOrientation = LegendCorner is null ? LegendOrientation.Horizontal : LegendOrientation.Vertical,
            LegendBackground = LegendCorner is null ? OxyColors.Undefined : OxyColors.White.Faded(0.85),
            LegendFontSize = 11,
            LegendMargin = LegendCorner is null ? 0 : 6,
            LegendPadding = 5,
            LegendItemSpacing = 14,
            LegendLineSpacing = 2,
        });

        IPlotModel model = _model;
        model.Update(updateData: true);
        if (_model.Axes[1] is { Minimum: double.NaN, Maximum: double.NaN } y
            && Widened(y.DataMinimum, y.DataMaximum) is var (least, most) && least < y.DataMinimum)
        {
            (y.Minimum, y.Maximum) = (least, most);
            model.Update(updateData: false);
        }

        model.Render(canvas, place);

        // The library would print its stack trace into the picture.
        if (_model.GetLastPlotException() is { } failure)
            throw new InvalidOperationException($"The plot '{_model.Title}' could not be drawn.", failure);
    }

    private static (double, double) Widened(double least, double most)
    {
        var size = Math.Max(Math.Abs(least), Math.Abs(most));
        var margin = most - least > Flat * size ? 0 : size > 0 ? size / 20 : 1;
        return (least - margin, most + margin);
    }

    private static string? LabelOf(Pen pen) => pen.Label is null ? null : ChartFont.Label(pen.Label, longest: 40);

    private DataPoint Place((double X, double Y) point) => new(_x.Place(point.X), _y.Place(point.Y));

    private Panel With(Series series)
    {
        // Bands go under every line.
        _model.Series.Insert(series is AreaSeries ? 0 : _model.Series.Count, series);
        return this;
    }
}
