using Cbo.Node.Reports;
using OxyPlot;
using static System.FormattableString;

namespace Cbo.Node.Charts;

/// <summary>Panels of one size, in rows.</summary>
/// <param name="Title">For those who can't see the picture.</param>
internal sealed record Figure(string Title, int Columns, IReadOnlyList<Panel> Panels)
{
    public (int Width, int Height) PanelSize { get; init; } = (480, 330);

    private int Width => Math.Min(Columns, Panels.Count) * PanelSize.Width;

    private int Height => (Panels.Count + Columns - 1) / Columns * PanelSize.Height;

    /// <summary>Fills a report's width with rows of two or three panels.</summary>
    public static Figure InGrid(string title, IReadOnlyList<Panel> panels) => panels.Count is 1 or 2 or 4
        ? new(title, 2, panels) { PanelSize = (520, 290) }
        : new(title, 3, panels) { PanelSize = (346, 240) };

    /// <summary>A file of its own, with the font.</summary>
    public string ToSvg() => Svg($"<style>{ChartFont.FontFace}</style>");

    /// <summary>For an <see cref="HtmlPage"/>, which has the font once for all its figures.</summary>
    public string ToInlineSvg() => Svg(style: "");

    public byte[] ToPng()
    {
        using var canvas = new PngCanvas(Width, Height);
        DrawOn(canvas);
        return canvas.ToPng();
    }

    private string Svg(string style)
    {
        var canvas = new SvgCanvas();
        DrawOn(canvas);
        return Invariant($"""
            <svg xmlns="http://www.w3.org/2000/svg" width="{Width}" height="{Height}" viewBox="0 0 {Width} {Height}" role="img"
             font-family="{ChartFont.Families}" fill="none" stroke-linejoin="round"><title>{Html.Text(Title)}</title>{style}
            <rect width="100%" height="100%" fill="#fff"/>{canvas}</svg>

            """);
    }

    private void DrawOn(Canvas canvas)
    {
        var (width, height) = PanelSize;
        foreach (var (index, panel) in Panels.Index())
            panel.DrawOn(canvas, new OxyRect(index % Columns * width, index / Columns * height, width, height));
    }
}
