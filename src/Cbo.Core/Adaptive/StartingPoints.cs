using Cbo.Lanes;
using Cbo.Search;
using Cbo.Solving;
using Cbo.Verification;

namespace Cbo.Adaptive;

/// <summary>Where an attempt starts.</summary>
internal enum StartFrom
{
    /// <summary>The variables' start values, or somewhere moderate in their ranges.</summary>
    Initial,

    /// <summary>Where the attempt before it ended.</summary>
    Previous,

    /// <summary>The moves that the players would rather make from there.</summary>
    Deviation,

    /// <summary>The best profile so far.</summary>
    Best,

    Random,
}

/// <summary>The points that attempts start from: a profile, followed by the shared constraints' prices.</summary>
internal static class StartingPoints
{
    // The width of the range that a variable gets when it gives no clue to its scale.
    private const double StartRadius = 20;

    /// <param name="previous">Null before the first check, as <paramref name="best"/> is.</param>
    public static double[] For(StartFrom start, AdaptiveMethod method, Candidate? previous, Candidate? best, NoiseKey key)
    {
        if (start == StartFrom.Initial)
            return Initial(method, key);
        if (previous is null || best is null)
            return Random(method, Initial(method, key)[..method.Domains.Length], new RandomSequence(key.With(-2)));

        // An equilibrium would only be found again, and a profile that has diverged leads nowhere.
        var from = start == StartFrom.Best ? best : previous;
        var isDeadEnd = from.Verdict != Verdict.NotFound || from.Check.WorstOutcome >= CheckOutcome.Unbounded;
        return start switch
        {
            StartFrom.Best or StartFrom.Previous when !isDeadEnd => from.Point,
            StartFrom.Deviation when !isDeadEnd => Deviation(method, from),
            _ => Random(method, best.Check.Profile, new RandomSequence(key)),
        };
    }

    /// <summary>
    /// In the part of each range nearest zero, so that a generous box starts where a snug one would, and off its very
    /// middle, where symmetric games are often degenerate.
    /// </summary>
    private static double[] Initial(AdaptiveMethod method, NoiseKey key)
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

    /// <summary>Held within the searches' horizon, or the next check would have no further out to look.</summary>
    private static double[] Deviation(AdaptiveMethod method, Candidate from) =>
    [
        .. from.Check.BestMoves().Select((value, k) => method.Domains[k].Within(JointSpace.Horizon).Clamp(value)),
        .. from.Point[method.Domains.Length..],
    ];

    private static double[] Random(AdaptiveMethod method, double[] best, RandomSequence random)
    {
        var point = new double[best.Length + method.SharedCount];
        MultistartSampler.DrawFresh(method.Domains, best, random, point.AsSpan(0, best.Length));
        for (var k = 0; k < best.Length; k++)
            point[k] = method.Domains[k].Clamp(point[k]);
        return point;
    }
}
