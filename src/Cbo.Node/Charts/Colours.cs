using OxyPlot;

namespace Cbo.Node.Charts;

/// <summary>Colours that stay apart for colour-blind readers: Okabe and Ito's first, and viridis for magnitudes.</summary>
internal static class Colours
{
    public static OxyColor Text { get; } = OxyColor.Parse("#22272e");

    public static OxyColor Grey { get; } = OxyColor.Parse("#7a828c");

    public static OxyColor Faint { get; } = OxyColor.Parse("#e9ecef");

    public static OxyColor Blue { get; } = OxyColor.Parse("#0072b2");

    public static OxyColor Orange { get; } = OxyColor.Parse("#e69f00");

    /// <summary>Kept for what is wrong or must stand out, so no series has it.</summary>
    public static OxyColor Alarm { get; } = OxyColor.Parse("#d7191c");

    /// <summary>For what belongs to no single player.</summary>
    public static OxyColor Neutral { get; } = OxyColor.Parse("#44505e");

    public static IReadOnlyList<OxyColor> Series { get; } =
    [
        Blue, Orange,
        .. new[] { "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#332288", "#999933", "#882255", "#44bbaa", "#115522", "#aa44cc" }
            .Select(OxyColor.Parse),
    ];

    public static OxyPalette Magnitudes { get; } = OxyPalettes.Viridis();

    /// <summary>The colour that a player has in every chart, by its position in the game. Negative for no player.</summary>
    public static OxyColor OfPlayer(int player) => player < 0 ? Neutral : Series[player % Series.Count];

    /// <param name="share">From 0 to 1.</param>
    public static OxyColor At(this OxyPalette palette, double share) =>
        palette.Colors[(int)Math.Round(Math.Clamp(share, 0, 1) * (palette.Colors.Count - 1))];

    public static OxyColor Faded(this OxyColor colour, double opacity) => OxyColor.FromAColor((byte)(255 * opacity), colour);
}

/// <summary>How a line or a set of marks is drawn.</summary>
/// <param name="Label">Its entry in the legend, if it has one.</param>
internal sealed record Pen(OxyColor Colour, string? Label = null)
{
    /// <summary>A line's thickness. Marks grow with it.</summary>
    public double Weight { get; init; } = 1.6;

    /// <summary>Tells lines, and dots, of one colour apart.</summary>
    public Stroke Stroke { get; init; }
}

internal enum Stroke
{
    Solid,
    Dashed,
    Dotted,
    DashDotted,
}

internal enum Mark
{
    Dot,
    Cross,
    Star,
}
