using System.Runtime.CompilerServices;

namespace Cbo.Numerics;

/// <summary>
/// Bounds on a vector, with a unit for each coordinate. Steps are measured in those units, so that coordinates of any
/// scale count alike. A coordinate whose unit is zero never moves.
/// </summary>
internal sealed class ScaledBox(double[] lower, double[] upper, double[] units)
{
    // A step that is meant for a bound must not stop a rounding error short of it.
    private const double Overshoot = 1 + 1e-14;

    public double[] Lower => lower;

    public double[] Upper => upper;

    public double[] Units => units;

    public int Dimension => units.Length;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Clamp(int coordinate, double value) =>
        value < lower[coordinate] ? lower[coordinate] : value > upper[coordinate] ? upper[coordinate] : value;

    public bool IsOnBound(int coordinate, double value) => value == lower[coordinate] || value == upper[coordinate];

    /// <summary>The point that a share of a step leads to, held within bounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Advance(double[] point, double[] step, double share)
    {
        var next = new double[point.Length];
        for (var k = 0; k < next.Length; k++)
        {
            var change = share * step[k] * units[k];
            var beyond = point[k] + (change * Overshoot);
            next[k] = double.IsNaN(beyond) ? point[k] : Clamp(k, Clamp(k, beyond) == beyond ? point[k] + change : beyond);
        }

        return next;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] StepBetween(double[] from, double[] to)
    {
        var step = new double[from.Length];
        for (var k = 0; k < step.Length; k++)
            step[k] = units[k] > 0 ? (to[k] - from[k]) / units[k] : 0;
        return step;
    }
}
