using Cbo.Node.Charts;
using OxyPlot;

namespace Cbo.Node.Reports;

internal enum Swatch
{
    Dot,
    Cross,
    Dashes,
    Shade,
}

/// <summary>What a mark in a page's figures means.</summary>
internal sealed record LegendEntry(Swatch Swatch, OxyColor Colour, string Label)
{
    public string ToHtml()
    {
        var colour = $"#{Colour.R:x2}{Colour.G:x2}{Colour.B:x2}";
        var shape = Swatch switch
        {
            Swatch.Dot => $"<circle cx=\"9\" cy=\"7\" r=\"5\" fill=\"{colour}\"/>",
            Swatch.Cross => $"<path d=\"M4 2l10 10m0-10L4 12\" stroke=\"{colour}\" stroke-width=\"1.4\"/>",
            Swatch.Dashes => $"<path d=\"M0 7h18\" stroke=\"{colour}\" stroke-dasharray=\"4 3\"/>",
            _ => $"<rect width=\"18\" height=\"14\" fill=\"{colour}\" fill-opacity=\".25\"/>",
        };
        return $"<span><svg width=\"18\" height=\"14\" aria-hidden=\"true\">{shape}</svg>{Html.Text(Label)}</span>";
    }
}
