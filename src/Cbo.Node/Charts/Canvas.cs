using OxyPlot;

namespace Cbo.Node.Charts;

/// <summary>
/// What OxyPlot draws on. Its own exporters take fonts from the system, hold one plot each, and write a heat map as a
/// rectangle for every cell.
/// </summary>
internal abstract class Canvas : ClippingRenderContext
{
    public sealed override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
        string.IsNullOrEmpty(text) ? OxySize.Empty : ChartFont.Measure(text, fontSize);

    public sealed override void DrawText(
        ScreenPoint p, string text, OxyColor fill, string fontFamily, double fontSize, double fontWeight, double rotate,
        HorizontalAlignment halign, VerticalAlignment valign, OxySize? maxSize)
    {
        if (string.IsNullOrEmpty(text) || fill.IsInvisible())
            return;
        var top = -((int)valign + 1) / 2.0 * ChartFont.LineHeight;
        Write(new(text.Replace("\u200B", ""), p, (top + ChartFont.Ascent) * fontSize, rotate, halign), fontSize, fill);
    }

    public sealed override void DrawLine(
        IList<ScreenPoint> points, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode, double[]? dashArray,
        LineJoin lineJoin)
    {
        var outline = new Outline(points, IsClosed: false, IsCrisp(edgeRenderingMode, points));
        if (points.Count > 1)
            Trace(outline, OxyColors.Undefined, stroke, thickness, dashArray);
    }

    public sealed override void DrawPolygon(
        IList<ScreenPoint> points, OxyColor fill, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode,
        double[]? dashArray, LineJoin lineJoin)
    {
        if (points.Count > 1)
            Trace(new(points, IsClosed: true, IsCrisp(edgeRenderingMode, points)), fill, stroke, thickness, dashArray);
    }

    public sealed override void DrawImage(
        OxyImage source, double srcX, double srcY, double srcWidth, double srcHeight, double destX, double destY,
        double destWidth, double destHeight, double opacity, bool interpolate) =>
        Paste(source.GetData(), new OxyRect(destX, destY, destWidth, destHeight));

    protected abstract void Write(TextRun run, double size, OxyColor colour);

    /// <param name="dashes">In units of the thickness.</param>
    protected abstract void Trace(Outline outline, OxyColor fill, OxyColor stroke, double thickness, double[]? dashes);

    /// <summary>Stretches an image, and keeps its pixels square-edged.</summary>
    protected abstract void Paste(byte[] png, OxyRect place);

    private bool IsCrisp(EdgeRenderingMode mode, IList<ScreenPoint> points) => !ShouldUseAntiAliasingForLine(mode, points);

    /// <param name="Drop">From <paramref name="At"/> down to the baseline, before turning.</param>
    protected sealed record TextRun(string Text, ScreenPoint At, double Drop, double Degrees, HorizontalAlignment Alignment);

    protected sealed record Outline(IList<ScreenPoint> Points, bool IsClosed, bool IsCrisp);
}
