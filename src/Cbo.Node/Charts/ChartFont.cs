using Cbo.Node.Terminal;
using OxyPlot;

namespace Cbo.Node.Charts;

/// <summary>The font that figures and pages carry with them, so that text shows on a machine that has none.</summary>
internal static class ChartFont
{
    /// <summary>Letters that the embedded font lacks come from the others.</summary>
    public const string Families = "Arimo,Arial,Helvetica,sans-serif";

    /// <summary>From the top of a line to its baseline, and to the next line's top, in font sizes.</summary>
    public const double Ascent = 0.92, LineHeight = 1.15;

    private const int LongestLabel = 70;

    public static byte[] Font { get; } = Load();

    public static string FontFace =>
        $"@font-face{{font-family:Arimo;src:url(data:font/ttf;base64,{Convert.ToBase64String(Font)})}}";

    /// <summary>Arimo has Helvetica's widths, which the library knows for Latin-1.</summary>
    public static OxySize Measure(string text, double size)
    {
        // The library measures a power of ten with its markup, which takes no room.
        var shown = text.Contains("^{") ? text.Replace("^{", "").TrimEnd('}') : text;
        var latin = string.Concat(shown.Where(c => c != '\u200B').Select(c => c <= '\u00FF' ? c : c < '\u2E80' ? 'n' : 'W'));
        StandardFonts.Helvetica.RegularFont.Measure(latin, size, out var width, out _);
        return new(width, LineHeight * size);
    }

    /// <summary>One short line, in which the library finds no subscripts or superscripts to set.</summary>
    public static string Label(string text, int longest = LongestLabel)
    {
        var line = Printable.Text(text);
        return (line.Length > longest ? line[..(longest - 1)] + "…" : line).Replace("{", "\u200B{");
    }

    private static byte[] Load()
    {
        using var resource = typeof(ChartFont).Assembly.GetManifestResourceStream("fonts/Arimo.ttf")!;
        var bytes = new byte[resource.Length];
        resource.ReadExactly(bytes);
        return bytes;
    }
}
