namespace Cbo.Search;

/// <summary>Measures the rounding noise in a cost, which cancellation can make far larger than its last digit.</summary>
internal static class NoiseEstimate
{
    // The best of many noisy evaluations lies several standard deviations low; this many medians are about thirteen.
    private const double Medians = 8;

    /// <summary>
    /// The noise near one point, from second differences over tiny steps towards another. Noise shows at every scale,
    /// and jumps and sharp bends don't, so the lesser of two scales counts.
    /// </summary>
    public static double Between(Subproblem subproblem, double[] point, double[] towards)
    {
        var direction = Direction(subproblem, point, towards, out _);
        return Math.Min(Along(subproblem, point, direction, 1e-9), Along(subproblem, point, direction, 1e-12));
    }

    /// <summary>The noise at one scale.</summary>
    public static double Along(Subproblem subproblem, double[] point, double[] direction, double step) =>
        Medians * MedianBend(subproblem.Along(point, direction, (Block.Indices + Block.One) * step));

    /// <summary>
    /// The way from one point to another, scaled so that a step of 1 moves no coordinate by more than its reach.
    /// </summary>
    /// <param name="length">The step that arrives.</param>
    public static double[] Direction(Subproblem subproblem, double[] from, double[] to, out double length)
    {
        length = 0;
        for (var k = 0; k < from.Length; k++)
        {
            if (to[k] != from[k])
                length = Math.Max(length, Math.Abs(to[k] - from[k]) / subproblem.Domains[k].Reach(from[k]));
        }

        var direction = new double[from.Length];
        for (var k = 0; k < from.Length && length > 0; k++)
            direction[k] = (to[k] - from[k]) / length;
        return direction;
    }

    private static double MedianBend(Block costs)
    {
        Span<double> bends = stackalloc double[6];
        for (var lane = 0; lane < bends.Length; lane++)
        {
            var isAdmissible = Move.IsAdmissibleCost(costs[lane] + costs[lane + 1] + costs[lane + 2]);
            bends[lane] = isAdmissible ? Math.Abs(costs[lane] - costs[lane + 1] + (costs[lane + 2] - costs[lane + 1])) : 0;
        }

        bends.Sort();
        return bends[bends.Length / 2];
    }
}
