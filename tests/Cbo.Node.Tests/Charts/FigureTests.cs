using System.Xml.Linq;
using Cbo.Node.Charts;
using Cbo.Node.Reports;
using Cbo.Node.Terminal;
using SkiaSharp;

namespace Cbo.Node.Tests.Charts;

public sealed class FigureTests
{
    private const string Awkward = "</text><script>x_{1}^{2}&\"";

    [Fact]
    public void Anyones_text_stays_text_in_a_picture()
    {
        var panel = new Panel(Awkward, new(Awkward) { Names = ["a<b", "\u0001"] }, new(Awkward));
        var figure = new Figure(Awkward, 1, [panel.Line([(0, 1), (1, 2)], new(Colours.Blue, Awkward))]);

        var texts = TextsOf(figure);

        Assert.Equal(4, texts.Count(text => text == Awkward));
        Assert.Contains("a<b", texts);
        Assert.Contains(@"\u0001", texts);
    }

    [Fact]
    public void Anyones_text_stays_text_in_a_page()
    {
        var page = new HtmlPage(Awkward, Awkward).Heading(Awkward).Paragraph(Awkward).Facts([(Awkward, Awkward)])
            .Show(new Table(Column.OfText(Awkward, [Awkward]))).Show(new Figure(Awkward, 1, []), Awkward).ToString();

        Assert.DoesNotContain("<script", page);
        Assert.Equal(11, page.Split("&lt;script&gt;").Length - 1);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(5, 5.0000000001)]
    [InlineData(-1e308, 1e308)]
    [InlineData(5e-324, 1e299)]
    [InlineData(1e-200, 2e-200)]
    [InlineData(double.NaN, double.PositiveInfinity)]
    public void Any_numbers_can_be_drawn(double one, double other)
    {
        var panels = new[] { false, true }.Select(isLog => new Scale("value") { IsLog = isLog }).SelectMany(scale => new[]
        {
            new Panel("", scale, scale).Line([(one, one), (other, other)], new(Colours.Blue))
                .Band([(one, one, other)], Colours.Blue),
            new Panel("", new("x"), new("y")).Heat(new([0, 1], [0, 1], (column, _) => column == 0 ? one : other), scale),
        });
        var figure = new Figure("", 2, [.. panels]);

        Assert.Contains("value", TextsOf(figure));
        Assert.DoesNotContain("NaN ", figure.ToInlineSvg());
        Assert.InRange(figure.ToInlineSvg().Length, 0, 200_000);
    }

    [Fact]
    public void A_logarithmic_axis_is_labelled_in_round_values()
    {
        var panel = new Panel("", new("") { Names = [] }, new("") { IsLog = true, Range = (1.5, 8) });

        Assert.Equal(["2", "5"], TextsOf(new("", 1, [panel])));
    }

    [Fact]
    public void A_png_has_its_text()
    {
        static int DarkPixelsOf(string title)
        {
            using var image = SKBitmap.Decode(new Figure("", 1, [new Panel(title, new(""), new(""))]).ToPng());
            return image.Pixels.Take(image.Width * 60).Count(pixel => pixel.Red < 80);
        }

        Assert.InRange(DarkPixelsOf("λλλλλλλλ") - DarkPixelsOf(" "), 200, 2000);
    }

    private static List<string> TextsOf(Figure figure) =>
        [.. XElement.Parse(figure.ToSvg()).Descendants().Where(part => part.Name.LocalName == "text").Select(text => text.Value)];
}
