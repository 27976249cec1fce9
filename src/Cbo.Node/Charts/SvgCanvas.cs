using System.Globalization;
using System.Text;
using OxyPlot;

namespace Cbo.Node.Charts;

/// <summary>Draws the elements of an SVG picture, to a tenth of a pixel.</summary>
internal sealed class SvgCanvas : Canvas
{
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    private readonly StringBuilder _svg = new();

    public override string ToString() => _svg.ToString();

    public override void DrawEllipse(
        OxyRect rect, OxyColor fill, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode)
    {
        _svg.Append(Invariant, $"<circle cx=\"{rect.Center.X:0.#}\" cy=\"{rect.Center.Y:0.#}\" r=\"{rect.Width / 2:0.#}\"");
        EndShape(fill, stroke, thickness);
    }

    // An inner picture clips without an id, and ids would clash between the figures of one page.
    protected override void SetClip(OxyRect clippingRectangle)
    {
        var (x, y) = (clippingRectangle.Left, clippingRectangle.Top);
        var (width, height) = (clippingRectangle.Width, clippingRectangle.Height);
        _svg.Append(Invariant, $"<svg x=\"{x:0.#}\" y=\"{y:0.#}\" width=\"{width:0.#}\" height=\"{height:0.#}\"")
            .Append(Invariant, $" viewBox=\"{x:0.#} {y:0.#} {width:0.#} {height:0.#}\">");
    }

    protected override void ResetClip() => _svg.Append("</svg>\n");

    protected override void Write(TextRun run, double size, OxyColor colour)
    {
        var (x, y) = (run.At.X, run.At.Y);
        _svg.Append(Invariant, $"<text x=\"{x:0.#}\" y=\"{y + run.Drop:0.#}\" font-size=\"{size:0.#}\"");
        if (run.Alignment != HorizontalAlignment.Left)
            _svg.Append(run.Alignment == HorizontalAlignment.Center ? " text-anchor=\"middle\"" : " text-anchor=\"end\"");
        if (run.Degrees != 0)
            _svg.Append(Invariant, $" transform=\"rotate({run.Degrees:0.#} {x:0.#} {y:0.#})\"");
        Paint("fill", colour);
        _svg.Append('>').Append(Html.Text(run.Text)).Append("</text>");
    }

    protected override void Trace(Outline outline, OxyColor fill, OxyColor stroke, double thickness, double[]? dashes)
    {
        _svg.Append("<path d=\"m");
        double x = 0, y = 0;
        foreach (var point in outline.Points)
        {
            var (right, down) = (Step(x, point.X), Step(y, point.Y));
            _svg.Append(Invariant, $"{right: #.#;-#.#; 0}{down: #.#;-#.#; 0}");
            (x, y) = (x + right, y + down);
        }

        _svg.Append(outline.IsClosed ? "z\"" : "\"").Append(outline.IsCrisp ? " shape-rendering=\"crispEdges\"" : "");
        if (dashes is not null)
            _svg.Append(Invariant, $" stroke-dasharray=\"{string.Join(' ', dashes.Select(Length))}\"");
        EndShape(fill, stroke, thickness);

        // The point is rounded first, or a level line could come out a tenth of a pixel askew.
        static double Step(double from, double to) => Math.Round(Math.Round(to, 1) - from, 1);

        string Length(double dash) => (dash * thickness).ToString("0.#", Invariant);
    }

    protected override void Paste(byte[] png, OxyRect place) => _svg
        .Append(Invariant, $"<image x=\"{place.Left:0.#}\" y=\"{place.Top:0.#}\" width=\"{place.Width:0.#}\"")
        .Append(Invariant, $" height=\"{place.Height:0.#}\" preserveAspectRatio=\"none\" style=\"image-rendering:pixelated\"")
        .Append(Invariant, $" href=\"data:image/png;base64,{Convert.ToBase64String(png)}\"/>");

    private void EndShape(OxyColor fill, OxyColor stroke, double thickness)
    {
        Paint("fill", fill);
        if (thickness > 0 && stroke.IsVisible())
        {
            Paint("stroke", stroke);
            _svg.Append(Invariant, $" stroke-width=\"{thickness:0.##}\"");
        }

        _svg.Append("/>");
    }

    private void Paint(string part, OxyColor colour)
    {
        if (!colour.IsVisible())
            return;
        _svg.Append(Invariant, $" {part}=\"#{colour.R:x2}{colour.G:x2}{colour.B:x2}\"");
        if (colour.A < byte.MaxValue)
            _svg.Append(Invariant, $" {part}-opacity=\"{colour.A / 255.0:0.##}\"");
    }
}
