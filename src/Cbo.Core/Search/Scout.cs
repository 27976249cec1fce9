using System.Runtime.CompilerServices;
using Cbo.Lanes;
using Cbo.Swarms;

namespace Cbo.Search;

/// <summary>
/// Samples everywhere that a better move might hide. Half of the ways are even in the logarithm of the distance, so
/// that a box a thousand times too wide, or a hint far too narrow, costs only a few more octaves.
/// </summary>
internal static class Scout
{
    private const int OctavesDown = 20, OctavesOut = 30;

    private static readonly Way[] Ways =
        [Way.Range, Way.Nearby, Way.Range, Way.Landmarks, Way.Range, Way.Faces, Way.Around, Way.Beyond];

    private enum Way
    {
        /// <summary>Uniform over the search ranges.</summary>
        Range,

        /// <summary>Around the incumbent, at some share of the range.</summary>
        Nearby,

        /// <summary>Around the incumbent, at some multiple of its own size, whatever the range.</summary>
        Around,

        /// <summary>At some distance from zero or from a bound.</summary>
        Landmarks,

        /// <summary>Corners, edges and faces of the box.</summary>
        Faces,

        /// <summary>Outside the search ranges, at growing scales.</summary>
        Beyond,
    }

    /// <summary>Draws one point, which may lie out of bounds. Consecutive turns use different ways.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Draw(ReadOnlySpan<Region> regions, ReadOnlySpan<double> incumbent, int turn, Dice dice, Span<double> point)
    {
        var way = Ways[turn % Ways.Length];
        var distance = Distance(way, dice);
        for (var k = 0; k < point.Length; k++)
            point[k] = Coordinate(regions[k], incumbent[k], way, distance, dice);
    }

    /// <summary>Draws a place for a fresh start: mostly within the search ranges, and now and then at another scale.</summary>
    public static void DrawFresh(ReadOnlySpan<Region> regions, ReadOnlySpan<double> incumbent, Dice dice, Span<double> point)
    {
        var (way, distance) = dice.Below(8) switch
        {
            0 => (Way.Faces, 0),
            1 => (Way.Beyond, dice.Magnitude(0, 6)),
            2 or 3 => (Way.Landmarks, dice.Magnitude(-12, 0)),
            4 => (Way.Nearby, dice.Magnitude(-12, 0)),
            _ => (Way.Range, 0),
        };
        for (var k = 0; k < point.Length; k++)
            point[k] = Coordinate(regions[k], incumbent[k], way, distance, dice);
    }

    // One distance for all coordinates of a point: drawn apart, they would hardly ever all be small.
    private static double Distance(Way way, Dice dice) => way switch
    {
        Way.Nearby or Way.Landmarks => dice.Magnitude(-(dice.Uniform() < 0.25 ? OctavesDown : OctavesDown * 3 / 5), 0),
        Way.Around => dice.Magnitude(dice.Uniform() < 0.25 ? -OctavesDown : -1, 5),
        Way.Beyond => dice.Magnitude(0, dice.Uniform() < 0.25 ? OctavesOut : OctavesOut / 3),
        _ => 0,
    };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Coordinate(in Region region, double incumbent, Way way, double distance, Dice dice)
    {
        switch (way)
        {
            case Way.Nearby:
                return incumbent + (dice.Signed() * distance * region.Width);
            case Way.Around:
                return incumbent + (dice.Signed() * distance * region.Reach(incumbent));
            case Way.Landmarks:
                var landmark = dice.Below(6) switch { 0 => region.From, 1 => region.To, _ => region.Clamp(0) };
                return region.Reflect(landmark, dice.Signed() * distance * region.Width);
            case Way.Faces when dice.Below(5) is var side and < 4:
                return side < 2 ? region.From : region.To;
            case Way.Beyond when region.Min < region.From || region.To < region.Max:
                return region.Reflect(region.Middle, dice.Signed() * distance * region.Width);
            default:
                return region.From + (dice.Uniform() * region.Width);
        }
    }
}
