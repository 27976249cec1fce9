using System.Runtime.CompilerServices;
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

    // So many rows of all the columns stay in a core's cache while their products are taken.
    private const int RowsAtOnce = 512;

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
                moves.Add(Scale(box.StepBetween(latest.Point, earlier.Point), 1 / length));
                changes.Add(Scale(change, 1 / length));
            }
        }

        var shares = LeastSquares(changes, latest.Residual.Times(-1));
        var (step, residual) = (new double[latest.Point.Length], latest.Residual.ToArray());
        for (var a = 0; a < shares.Length; a++)
        {
            Vectors.AddTo(step, shares[a], moves[a]);
            Vectors.AddTo(residual, shares[a], changes[a]);
        }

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

    /// <summary>In place. Adding zero turns a negative zero into a plain one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] Scale(double[] vector, double factor)
    {
        foreach (ref var value in vector.AsSpan())
            value = 0 + (factor * value);
        return vector;
    }

    /// <summary>
    /// Each column's products with itself and those before it. Every sum runs in order, as in <see cref="Vectors.Dot"/>, but four
    /// run side by side, since one alone waits for each addition. In a large game no other thread or node can share this work.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[,] Products(List<double[]> columns)
    {
        var (products, length) = (new double[columns.Count, columns.Count + 3], columns[0].Length);
        for (var first = 0; first < length; first += RowsAtOnce)
        {
            var end = Math.Min(length, first + RowsAtOnce);
            for (var a = 0; a < columns.Count; a++)
            {
                for (var b = 0; b <= a; b += 4)
                {
                    double[] left = columns[a], right0 = columns[b], right1 = columns[Math.Min(a, b + 1)];
                    double[] right2 = columns[Math.Min(a, b + 2)], right3 = columns[Math.Min(a, b + 3)];
                    var (sum0, sum1, sum2, sum3) = (products[a, b], products[a, b + 1], products[a, b + 2], products[a, b + 3]);
                    for (var k = first; k < end; k++)
                    {
                        sum0 += left[k] * right0[k];
                        sum1 += left[k] * right1[k];
                        sum2 += left[k] * right2[k];
                        sum3 += left[k] * right3[k];
                    }

                    (products[a, b], products[a, b + 1], products[a, b + 2], products[a, b + 3]) = (sum0, sum1, sum2, sum3);
                }
            }
        }

        return products;
    }

    private static double[] LeastSquares(List<double[]> columns, double[] target)
    {
        var count = columns.Count;
        var (gram, shares) = (new double[count * count], new double[count]);
        var products = Products([.. columns, target]);
        for (var a = 0; a < count; a++)
        {
            shares[a] = products[count, a];
            for (var b = 0; b <= a; b++)
                gram[(a * count) + b] = gram[(b * count) + a] = products[a, b];
            gram[(a * count) + a] += Ridge;
        }

        // The managed provider by name: a native one that the host has installed would give other bits.
        if (count > 0)
            ManagedLinearAlgebraProvider.Instance.LUSolve(1, gram, count, shares);
        return shares;
    }
}
