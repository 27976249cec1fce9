using System.Runtime.CompilerServices;
using Cbo.Lanes;
using Cbo.Model;

namespace Cbo.Search;

/// <summary>
/// Samples everywhere that a better move might be. Half of the distributions are even in the logarithm of the distance, so
/// that a box a thousand times too wide, or a hint far too narrow, costs only a few more octaves.
/// </summary>
internal static class MultistartSampler
{
    // From a millionth of a range to a billion ranges.
    private const int OctavesDown = 20, OctavesOut = 30;

    private static readonly Distribution[] Distributions =
    [
        Distribution.Range, Distribution.Nearby, Distribution.Range, Distribution.NearZeroOrBound,
        Distribution.Range, Distribution.Faces, Distribution.Around, Distribution.Beyond,
    ];

    private enum Distribution
    {
        /// <summary>Uniform over the search ranges.</summary>
        Range,

        /// <summary>Around the incumbent, at some share of the range.</summary>
        Nearby,

        /// <summary>Around the incumbent, at some multiple of its own size, whatever the range.</summary>
        Around,

        /// <summary>At some distance from zero or from a bound.</summary>
        NearZeroOrBound,

        /// <summary>Corners, edges and faces of the box.</summary>
        Faces,

        /// <summary>Outside the search ranges, at growing scales.</summary>
        Beyond,
    }

    /// <summary>Draws one point, which may lie out of bounds. Consecutive turns use different distributions.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Draw(
        ReadOnlySpan<Domain> domains, ReadOnlySpan<double> incumbent, int turn, RandomSequence random, Span<double> point)
    {
        var distribution = Distributions[turn % Distributions.Length];
        var distance = Distance(distribution, random);
        for (var k = 0; k < point.Length; k++)
            point[k] = Coordinate(domains[k], incumbent[k], distribution, distance, random);
    }

    /// <summary>Draws a place for a fresh start: mostly within the search ranges, and now and then at another scale.</summary>
    public static void DrawFresh(
        ReadOnlySpan<Domain> domains, ReadOnlySpan<double> incumbent, RandomSequence random, Span<double> point)
    {
        var (distribution, distance) = random.Below(8) switch
        {
            0 => (Distribution.Faces, 0),
            1 => (Distribution.Beyond, random.Magnitude(0, 6)),
            2 or 3 => (Distribution.NearZeroOrBound, random.Magnitude(-12, 0)),
            4 => (Distribution.Nearby, random.Magnitude(-12, 0)),
            _ => (Distribution.Range, 0),
        };
        for (var k = 0; k < point.Length; k++)
            point[k] = Coordinate(domains[k], incumbent[k], distribution, distance, random);
    }

    // One distance for all coordinates of a point: drawn apart, they would hardly ever all be small.
    private static double Distance(Distribution distribution, RandomSequence random) => distribution switch
    {
        Distribution.Nearby or Distribution.NearZeroOrBound =>
            random.Magnitude(-(random.Uniform() < 0.25 ? OctavesDown : OctavesDown * 3 / 5), 0),
        Distribution.Around => random.Magnitude(random.Uniform() < 0.25 ? -OctavesDown : -1, 5),
        Distribution.Beyond => random.Magnitude(0, random.Uniform() < 0.25 ? OctavesOut : OctavesOut / 3),
        _ => 0,
    };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Coordinate(
        in Domain domain, double incumbent, Distribution distribution, double distance, RandomSequence random)
    {
        switch (distribution)
        {
            case Distribution.Nearby:
                return incumbent + (random.Signed() * distance * domain.Width);
            case Distribution.Around:
                return incumbent + (random.Signed() * distance * domain.Reach(incumbent));
            case Distribution.NearZeroOrBound:
                var origin = random.Below(6) switch { 0 => domain.From, 1 => domain.To, _ => domain.Clamp(0) };
                return domain.Reflect(origin, random.Signed() * distance * domain.Width);
            case Distribution.Faces when random.Below(5) is var side and < 4:
                return side < 2 ? domain.From : domain.To;
            case Distribution.Beyond when domain.Min < domain.From || domain.To < domain.Max:
                return domain.Reflect(domain.Middle, random.Signed() * distance * domain.Width);
            default:
                return domain.From + (random.Uniform() * domain.Width);
        }
    }
}
