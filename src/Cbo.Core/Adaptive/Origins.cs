using Cbo.Lanes;
using Cbo.Search;
using Cbo.Solving;
using Cbo.Verification;

namespace Cbo.Adaptive;

/// <summary>The points that attempts start from: a profile, followed by the shared constraints' prices.</summary>
internal static class Origins
{
    private const double StartRadius = 20;

    public static double[] For(Origin origin, AdaptiveMethod method, Candidate previous, Findings findings, NoiseKey key)
    {
        var from = origin == Origin.Best ? findings.Best! : previous;

        // An equilibrium would only be found again, and a profile that has run off leads nowhere.
        var isDeadEnd = from.Verdict != Verdict.NotFound || from.Check.WorstFinding >= Finding.Unbounded;
        return origin switch
        {
            Origin.Start => Start(method, key),
            Origin.Best or Origin.Previous when !isDeadEnd => from.Point,
            Origin.Deviation when !isDeadEnd => [.. from.Check.BestMoves(), .. from.Point[method.Domains.Length..]],
            _ => Anywhere(method, findings.Best!.Check.Profile, new RandomSequence(key)),
        };
    }

    /// <summary>
    /// In the part of each range nearest zero, so that a generous box starts where a snug one would, and off its very
    /// middle, where symmetric games are often degenerate.
    /// </summary>
    public static double[] Start(AdaptiveMethod method, NoiseKey key)
    {
        var random = new RandomSequence(key);
        var profile = method.Domains.Select((domain, k) =>
        {
            var nearZero = Math.Clamp(0, domain.From, domain.To);
            var radius = Math.Max(StartRadius, Math.Abs(nearZero));
            var (from, to) = (Math.Max(domain.From, nearZero - radius), Math.Min(domain.To, nearZero + radius));
            return domain.Clamp(method.Game.Variables[k].Start ?? from + ((to - from) * (0.5 + (random.Signed() / 4))));
        });
        return [.. profile, .. new double[method.SharedCount]];
    }

    private static double[] Anywhere(AdaptiveMethod method, double[] best, RandomSequence random)
    {
        var point = new double[best.Length + method.SharedCount];
        Scout.DrawFresh(method.Domains, best, random, point.AsSpan(0, best.Length));
        for (var k = 0; k < best.Length; k++)
            point[k] = method.Domains[k].Clamp(point[k]);
        return point;
    }
}
