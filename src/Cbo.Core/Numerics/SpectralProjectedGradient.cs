namespace Cbo.Numerics;

/// <summary>
/// Minimizes a smooth function over a convex set by projected gradient steps, with the step lengths of Barzilai and Borwein
/// and a line search that lets the cost rise for a while (Birgin, Martinez and Raydan 2000, "Nonmonotone spectral projected
/// gradient methods on convex sets").
/// </summary>
/// <param name="project">The nearest feasible point in the box's units, and the cost there.</param>
/// <param name="gradient">The cost's change for one unit of each coordinate.</param>
internal sealed class SpectralProjectedGradient(
    ScaledBox box, Func<double[], (double[] Point, double Cost)> project, Func<double[], double[]> gradient)
{
    // The paper's: a cost must be below the highest of this many, by this share of the fall that the slope promises.
    private const int Memory = 10;
    private const double SufficientFall = 1e-4;

    // Backtracking goes down to a millionth of the step.
    private const double Backtrack = 0.25;
    private const int MaxBacktracks = 10;

    // Before projection, as a multiple of a unit or of the way come so far. Longer steps would lose the point's own digits,
    // and are slow to project.
    private const double LongestStep = 100;

    // Where the cost does not curve upward, the next step is this many times as long.
    private const double Expansion = 4;

    // As shares of the cost's terms: a fall that rounding hides, and one that cancellation among the terms may hide.
    private const double Rounding = 4e-15, Cancellation = 1e-11;

    // The gradient still leads on when costs no longer tell points apart: for this many steps, or until a step is this short.
    private const int MaxUnresolvedSteps = 30;
    private const double ShortestStep = 1e-12;

    /// <param name="point">Feasible.</param>
    /// <param name="firstStep">In units.</param>
    /// <returns>The best point, and whether it is stationary. If not, the cost is ill-conditioned or undefined.</returns>
    public (double[] Point, double Cost, bool HasConverged) Minimize(double[] point, double cost, double firstStep, int maxSteps)
    {
        var (best, firstCost, recent) = ((Point: point, Cost: cost), cost, Enumerable.Repeat(cost, Memory).ToArray());
        var (origin, slopes) = (point, gradient(point));
        var (length, unresolved) = (firstStep / Largest(slopes), 0);
        for (var step = 0; step < maxSteps && double.IsFinite(Largest(slopes)); step++)
        {
            length = Math.Min(length, LongestStep * Math.Max(1, Largest(box.StepBetween(origin, point))) / Largest(slopes));
            var trial = Largest(slopes) > 0 ? project(Unclamped(point, slopes, -length)) : (Point: point, Cost: cost);
            var direction = box.StepBetween(point, trial.Point);
            var promised = -Vectors.Dot(slopes, direction);
            var terms = Math.Abs(cost) + (firstCost - best.Cost) + LinearTerms(point, slopes);
            best = cost <= best.Cost + (Rounding * terms) ? (point, cost) : best;
            unresolved = Math.Abs(promised) <= Rounding * terms ? unresolved + 1 : 0;
            if (unresolved > 0 && (unresolved == MaxUnresolvedSteps || Largest(direction) <= ShortestStep))
                return (best.Point, best.Cost, best.Point == point);

            var (bar, share) = (recent.Max() + (Rounding * terms), 1.0);
            for (var backtrack = 0; !(trial.Cost <= bar - (SufficientFall * share * promised)); backtrack++)
            {
                if (backtrack == MaxBacktracks)
                    return (best.Point, best.Cost, Math.Abs(promised) <= Cancellation * terms);
                trial = project(box.Advance(point, direction, share *= Backtrack));
            }

            var (move, nextSlopes) = (box.StepBetween(point, trial.Point), gradient(trial.Point));
            var curvature = Vectors.Dot(move, nextSlopes.Plus(-1, slopes));
            length = curvature > 0 ? Vectors.Dot(move, move) / curvature : Expansion * length;
            (point, cost, slopes, recent[step % Memory]) = (trial.Point, trial.Cost, nextSlopes, trial.Cost);
        }

        return cost < best.Cost ? (point, cost, false) : (best.Point, best.Cost, false);
    }

    private static double Largest(double[] vector)
    {
        var largest = 0.0;
        foreach (var value in vector)
            largest = Math.Max(largest, Math.Abs(value));
        return largest;
    }

    /// <summary>Clamping first would change where the projection ends.</summary>
    private double[] Unclamped(double[] point, double[] step, double share) =>
        [.. point.Select((value, k) => value + (share * step[k] * box.Units[k]))];

    /// <summary>The size of the cost's linear terms, through which rounding in the point reaches the cost.</summary>
    private double LinearTerms(double[] point, double[] slopes)
    {
        var sum = 0.0;
        for (var k = 0; k < point.Length; k++)
        {
            if (box.Units[k] > 0 && !box.IsOnBound(k, point[k]))
                sum += Math.Abs(slopes[k]) * Math.Max(1, Math.Abs(point[k]) / box.Units[k]);
        }

        return sum;
    }
}
