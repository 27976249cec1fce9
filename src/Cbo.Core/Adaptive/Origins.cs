using Cbo.Lanes;
using Cbo.Search;
using Cbo.Solving;
using Cbo.Verification;

namespace Cbo.Adaptive;

/// <summary>The points that attempts start from: a profile, followed by the shared constraints' prices.</summary>
internal static class Origins
{
    public static double[] For(Origin origin, AdaptiveMethod method, Candidate previous, Findings findings, NoiseKey key)
    {
        var from = origin == Origin.Best ? findings.Best! : previous;

        // An equilibrium would only be found again, and a profile that has run off leads nowhere.
        var isDeadEnd = from.Verdict != Verdict.NotFound || from.Check.WorstFinding >= Finding.Unbounded;
        return origin switch
        {
            Origin.Start => Start(method, key),
            Origin.Best or Origin.Previous when !isDeadEnd => from.Point,
            Origin.Deviation when !isDeadEnd => [.. from.Check.BestMoves(), .. from.Point[method.Regions.Length..]],
            _ => Anywhere(method, findings.Best!.Check.Profile, new Dice(key)),
        };
    }

    /// <summary>Off the very middle, where symmetric games are often degenerate.</summary>
    public static double[] Start(AdaptiveMethod method, NoiseKey key)
    {
        var dice = new Dice(key);
        var profile = method.Regions.Select((region, k) =>
            region.Clamp(method.Game.Variables[k].Start ?? region.Middle + (dice.Signed() * region.Width / 4)));
        return [.. profile, .. new double[method.SharedCount]];
    }

    private static double[] Anywhere(AdaptiveMethod method, double[] best, Dice dice)
    {
        var point = new double[best.Length + method.SharedCount];
        Scout.DrawFresh(method.Regions, best, dice, point.AsSpan(0, best.Length));
        for (var k = 0; k < best.Length; k++)
            point[k] = method.Regions[k].Clamp(point[k]);
        return point;
    }
}
