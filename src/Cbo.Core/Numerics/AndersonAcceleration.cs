using MathNet.Numerics.Providers.LinearAlgebra;

namespace Cbo.Numerics;

/// <summary>
/// Mixes the last few samples of a map so that their residuals cancel as nearly as they can: Anderson (1965), in the
/// least-squares form of Walker and Ni (2011), "Anderson acceleration for fixed-point iterations".
/// </summary>
/// <param name="leastDepth">Otherwise it keeps as many samples as there are dimensions, since older ones only mislead.</param>
internal sealed class AndersonAcceleration(ScaledBox box, int leastDepth = 1)
{
    // A step costs the depth squared times the dimension.
    private const int MostDepth = 32;

    // Keeps the normal equations solvable when the columns, which have length 1, are nearly dependent.
    private const double Ridge = 1e-11;

    // A change below this share of the residual is the map's own error, and dividing by it would throw the point far off.
    private const double LeastChange = 1e-7;

    /// <summary>Oldest first.</summary>
    public List<MapSample> Memory { get; } = [];

    /// <summary>Remembers the sample. Gives the step from it to the best mix, and the residual expected there.</summary>
    public (double[] Step, double[] Residual) Mix(MapSample latest)
    {
        var (moves, changes) = (new List<double[]>(), new List<double[]>());
        foreach (var earlier in Memory)
        {
            var change = earlier.Residual.Plus(-1, latest.Residual);
            if (Vectors.Length(change) is var length && length > LeastChange * latest.Norm)
            {
                moves.Add(box.StepBetween(latest.Point, earlier.Point).Times(1 / length));
                changes.Add(change.Times(1 / length));
            }
        }

        var shares = LeastSquares(changes, latest.Residual.Times(-1));
        var (step, residual) = (new double[latest.Point.Length], latest.Residual);
        for (var a = 0; a < shares.Length; a++)
            (step, residual) = (step.Plus(shares[a], moves[a]), residual.Plus(shares[a], changes[a]));

        Memory.Add(latest);
        if (Memory.Count > Math.Min(MostDepth, Math.Max(leastDepth, latest.Point.Length)))
            Memory.RemoveAt(0);
        return (step, residual);
    }

    /// <summary>Remembers the sample, and gives the point to sample next.</summary>
    /// <param name="damping">The share of the mix's own residual to follow.</param>
    public double[] Next(MapSample latest, double damping)
    {
        var (step, residual) = Mix(latest);
        return box.Advance(latest.Point, step.Plus(damping, residual), 1);
    }

    public void Sync(Archive archive) => MapSample.Sync(archive, box, Memory);

    private static double[] LeastSquares(List<double[]> columns, double[] target)
    {
        var count = columns.Count;
        var (gram, shares) = (new double[count * count], new double[count]);
        for (var a = 0; a < count; a++)
        {
            shares[a] = Vectors.Dot(columns[a], target);
            for (var b = 0; b <= a; b++)
                gram[(a * count) + b] = gram[(b * count) + a] = Vectors.Dot(columns[a], columns[b]);
            gram[(a * count) + a] += Ridge;
        }

        // The managed provider by name: a native one that the host has installed would give other bits.
        if (count > 0)
            ManagedLinearAlgebraProvider.Instance.LUSolve(1, gram, count, shares);
        return shares;
    }
}
