using Cbo.Numerics;
using MathNet.Numerics.Providers.LinearAlgebra;

namespace Cbo.Adaptive;

/// <summary>Anderson acceleration: mixes the last few responses so that their residuals cancel as nearly as they can.</summary>
/// <param name="leastRemembered">Otherwise it keeps as many responses as there are dimensions, since older ones only
/// mislead.</param>
internal sealed class AndersonMixer(JointSpace space, int leastRemembered = 1)
{
    private const int MostRemembered = 32;
    private const double Ridge = 1e-11;

    /// <summary>Oldest first.</summary>
    public List<Response> Memory { get; } = [];

    /// <summary>Remembers the response. Gives the step from it to the best mix, and the residual expected there.</summary>
    public (double[] Step, double[] Left) Mix(Response latest)
    {
        // A change within the replies' own error says nothing, and dividing by it would fling the trial away.
        var (moves, changes) = (new List<double[]>(), new List<double[]>());
        foreach (var earlier in Memory)
        {
            var change = earlier.Residual.Plus(-1, latest.Residual);
            if (Vectors.Length(change) is var length && length > 1e-7 * latest.Size)
            {
                moves.Add(space.StepBetween(latest.Point, earlier.Point).Times(1 / length));
                changes.Add(change.Times(1 / length));
            }
        }

        var shares = LeastSquares(changes, latest.Residual.Times(-1));
        var (step, left) = (new double[latest.Point.Length], latest.Residual);
        for (var a = 0; a < shares.Length; a++)
            (step, left) = (step.Plus(shares[a], moves[a]), left.Plus(shares[a], changes[a]));

        Memory.Add(latest);
        if (Memory.Count > Math.Min(MostRemembered, Math.Max(leastRemembered, latest.Point.Length)))
            Memory.RemoveAt(0);
        return (step, left);
    }

    private static double[] LeastSquares(List<double[]> columns, double[] target)
    {
        var count = columns.Count;
        var (overlaps, shares) = (new double[count * count], new double[count]);
        for (var a = 0; a < count; a++)
        {
            shares[a] = Vectors.Dot(columns[a], target);
            for (var b = 0; b <= a; b++)
                overlaps[(a * count) + b] = overlaps[(b * count) + a] = Vectors.Dot(columns[a], columns[b]);
            overlaps[(a * count) + a] += Ridge;
        }

        // The managed provider by name: a native one that the host has installed would give other bits.
        if (count > 0)
            ManagedLinearAlgebraProvider.Instance.LUSolve(1, overlaps, count, shares);
        return shares;
    }
}
