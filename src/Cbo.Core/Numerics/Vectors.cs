using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Cbo.Lanes;

namespace Cbo.Numerics;

/// <summary>
/// Arithmetic on whole profiles. The libraries' sums depend on the vector width or the provider; these run in order.
/// </summary>
internal static class Vectors
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(double[] left, double[] right)
    {
        var sum = 0.0;
        for (var k = 0; k < left.Length; k++)
            sum += left[k] * right[k];
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddTo(Span<double> sum, double factor, ReadOnlySpan<double> vector)
    {
        var to = MemoryMarshal.Cast<double, Block>(sum);
        var from = MemoryMarshal.Cast<double, Block>(vector);
        for (var block = 0; block < to.Length; block++)
            to[block] += from[block] * factor;
        for (var k = to.Length * Points.PerBlock; k < sum.Length; k++)
            sum[k] += vector[k] * factor;
    }

    public static double Length(double[] vector) => Math.Sqrt(Dot(vector, vector));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[] Plus(this double[] vector, double factor, double[] other)
    {
        var sum = new double[vector.Length];
        for (var k = 0; k < sum.Length; k++)
            sum[k] = vector[k] + (factor * other[k]);
        return sum;
    }

    public static double[] Times(this double[] vector, double factor) => new double[vector.Length].Plus(factor, vector);
}
