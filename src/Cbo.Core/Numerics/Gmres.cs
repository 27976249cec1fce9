using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Cbo.Lanes;

namespace Cbo.Numerics;

/// <summary>Writes a matrix times <paramref name="vector"/> to <paramref name="product"/>.</summary>
internal delegate void LinearMap(double[] vector, double[] product);

/// <summary>
/// The restarted generalized minimal residual method for linear systems (Saad and Schultz 1986), with modified
/// Gram-Schmidt and Givens rotations. An instance keeps its basis vectors for the next system of the same size.
/// </summary>
internal sealed class Gmres(int size, int restart)
{
    // A restart that shrinks the residual by less than this has met rounding, or a singular matrix.
    private const double LeastProgress = 0.9;

    private readonly List<double[]> _basis = [];

    /// <summary>
    /// Improves <paramref name="solution"/> until the residual's length is within the goal, or the products run out.
    /// </summary>
    /// <returns>The products with the matrix that it took.</returns>
    public int Solve(LinearMap multiply, double[] right, double[] solution, double goal, int mostProducts)
    {
        var (products, before) = (0, double.PositiveInfinity);
        while (products < mostProducts)
        {
            var residual = BasisVector(0);
            multiply(solution, residual);
            products++;
            Scale(residual, -1);
            Vectors.AddTo(residual, 1, right);
            var length = Math.Sqrt(Dot(residual, residual));
            if (!(length > goal && length < LeastProgress * before))
                break;

            Scale(residual, 1 / length);
            var (steps, left) = Cycle(multiply, solution, length, goal, Math.Min(restart, mostProducts - products));
            (products, before) = (products + steps, length);
            if (left <= goal)
                break;
        }

        return products;
    }

    private (int Steps, double Residual) Cycle(LinearMap multiply, double[] solution, double length, double goal, int mostSteps)
    {
        // The Hessenberg matrix's columns and the right-hand side, both rotated to make the matrix triangular.
        var (columns, rotations) = (new List<double[]>(), new List<(double Cosine, double Sine)>());
        var right = new List<double> { length };
        while (columns.Count < mostSteps && Math.Abs(right[^1]) > goal)
        {
            var (step, column) = (columns.Count, Arnoldi(multiply, columns.Count));
            for (var row = 0; row < step; row++)
            {
                var ((cosine, sine), upper, lower) = (rotations[row], column[row], column[row + 1]);
                (column[row], column[row + 1]) = ((cosine * upper) + (sine * lower), (cosine * lower) - (sine * upper));
            }

            var radius = Math.Sqrt((column[step] * column[step]) + (column[step + 1] * column[step + 1]));
            if (!double.IsNormal(radius))
                break;
            rotations.Add((column[step] / radius, column[step + 1] / radius));
            column[step] = radius;
            columns.Add(column);
            right.Add(-rotations[step].Sine * right[step]);
            right[step] *= rotations[step].Cosine;
        }

        for (var step = columns.Count - 1; step >= 0; step--)
        {
            var amount = right[step] / columns[step][step];
            for (var row = 0; row < step; row++)
                right[row] -= amount * columns[step][row];
            Vectors.AddTo(solution, amount, _basis[step]);
        }

        return (columns.Count, Math.Abs(right[^1]));
    }

    /// <summary>Extends the orthonormal basis, and gives the last vector's product in that basis.</summary>
    private double[] Arnoldi(LinearMap multiply, int step)
    {
        var (next, column) = (BasisVector(step + 1), new double[step + 2]);
        multiply(_basis[step], next);
        for (var row = 0; row <= step; row++)
        {
            column[row] = Dot(next, _basis[row]);
            Vectors.AddTo(next, -column[row], _basis[row]);
        }

        column[^1] = Math.Sqrt(Dot(next, next));
        Scale(next, column[^1] > 0 ? 1 / column[^1] : 0);
        return column;
    }

    private double[] BasisVector(int index)
    {
        if (index == _basis.Count)
            _basis.Add(new double[size]);
        return _basis[index];
    }

    /// <summary>Sums in eight lanes on every processor, so that the order does not depend on the vector width.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        ReadOnlySpan<Block> first = MemoryMarshal.Cast<double, Block>(left), second = MemoryMarshal.Cast<double, Block>(right);
        var lanes = Block.Zero;
        for (var block = 0; block < first.Length; block++)
            lanes += first[block] * second[block];
        var sum = VectorMath.SumLanes(lanes);
        for (var k = first.Length * Points.PerBlock; k < left.Length; k++)
            sum += left[k] * right[k];
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Scale(Span<double> vector, double factor)
    {
        foreach (ref var value in vector)
            value *= factor;
    }
}
