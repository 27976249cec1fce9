using OxyPlot;
using SkiaSharp;

namespace Cbo.Node.Charts;

/// <summary>Draws pixels. Nothing else in cbo loads Skia.</summary>
internal sealed class PngCanvas : Canvas, IDisposable
{
    private const float Zoom = 2;

    private readonly SKBitmap _pixels;
    private readonly SKCanvas _canvas;
    private readonly SKTypeface _typeface;

    public PngCanvas(double width, double height)
    {
        _pixels = new SKBitmap((int)(Zoom * width), (int)(Zoom * height), isOpaque: true);
        _canvas = new SKCanvas(_pixels);
        _canvas.Clear(SKColors.White);
        _canvas.Scale(Zoom);
        using var font = SKData.CreateCopy(ChartFont.Font);
        _typeface = SKTypeface.FromData(font);
    }

    public byte[] ToPng()
    {
        using var pixels = _pixels.PeekPixels();
        using var png = pixels.Encode(new SKPngEncoderOptions(SKPngEncoderFilterFlags.None, zLibLevel: 6))!;
        return png.ToArray();
    }

    public void Dispose()
    {
        _typeface.Dispose();
        _canvas.Dispose();
        _pixels.Dispose();
    }

    protected override void SetClip(OxyRect clippingRectangle)
    {
        _canvas.Save();
        _canvas.ClipRect(RectOf(clippingRectangle));
    }

    protected override void ResetClip() => _canvas.Restore();

    protected override void Write(TextRun run, double size, OxyColor colour)
    {
        using var font = new SKFont(_typeface, (float)size) { Subpixel = true, Hinting = SKFontHinting.None };
        using var paint = new SKPaint { Color = colour.ToUint(), IsAntialias = true };
        _canvas.Save();
        _canvas.Translate(PointOf(run.At));
        _canvas.RotateDegrees((float)run.Degrees);
        _canvas.DrawText(run.Text, 0, (float)run.Drop, (SKTextAlign)((int)run.Alignment + 1), font, paint);
        _canvas.Restore();
    }

    protected override void Trace(Outline outline, OxyColor fill, OxyColor stroke, double thickness, double[]? dashes)
    {
        using var path = new SKPath();
        path.AddPoly([.. outline.Points.Select(PointOf)], outline.IsClosed);
        using var paint = new SKPaint { Color = fill.ToUint(), IsAntialias = !outline.IsCrisp, StrokeJoin = SKStrokeJoin.Round };
        if (fill.IsVisible())
            _canvas.DrawPath(path, paint);
        if (thickness <= 0 || !stroke.IsVisible())
            return;

        using var dashing = dashes is null ? null : SKPathEffect.CreateDash([.. dashes.Select(d => (float)(d * thickness))], 0);
        (paint.Color, paint.IsStroke, paint.StrokeWidth, paint.PathEffect) = (stroke.ToUint(), true, (float)thickness, dashing);
        _canvas.DrawPath(path, paint);
    }

    protected override void Paste(byte[] png, OxyRect place)
    {
        using var image = SKImage.FromEncodedData(png);
        _canvas.DrawImage(image, RectOf(place), new SKSamplingOptions(SKFilterMode.Nearest));
    }

    private static SKPoint PointOf(ScreenPoint point) => new((float)point.X, (float)point.Y);

    private static SKRect RectOf(OxyRect rect) => new((float)rect.Left, (float)rect.Top, (float)rect.Right, (float)rect.Bottom);
}
