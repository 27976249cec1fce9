using System.Runtime.CompilerServices;
using Cbo.Lanes;

namespace Cbo.Numerics;

/// <summary>
/// A dense positive definite matrix as U'U, with U upper triangular. All sums run in one order on any processor.
/// </summary>
internal sealed class DenseCholesky
{
    private readonly double[][] _upper;

    private DenseCholesky(double[][] upper) => _upper = upper;

    public double LogDeterminant => 2 * _upper.Select((row, i) => VectorMath.Log(row[i])).Sum();

    /// <summary>Uses up the matrix, of which it reads the upper triangle. Null if that is not positive definite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static DenseCholesky? Of(double[][] matrix)
    {
        for (var i = 0; i < matrix.Length; i++)
        {
            var row = matrix[i].AsSpan(i);
            for (var j = 0; j < i; j++)
                Vectors.AddTo(row, -matrix[j][i], matrix[j].AsSpan(i));
            if (!(row[0] > 0))
                return null;
            var pivot = Math.Sqrt(row[0]);
            foreach (ref var entry in row)
                entry /= pivot;
        }

        return new DenseCholesky(matrix);
    }

    public double[] Solve(double[] right)
    {
        var solution = right.ToArray();
        for (var i = 0; i < solution.Length; i++)
            Vectors.AddTo(solution.AsSpan(i + 1), -(solution[i] /= _upper[i][i]), _upper[i].AsSpan(i + 1));
        for (var i = solution.Length - 1; i >= 0; i--)
        {
            for (var j = i + 1; j < solution.Length; j++)
                solution[i] -= _upper[i][j] * solution[j];
            solution[i] /= _upper[i][i];
        }

        return solution;
    }

    /// <summary>Multiplies eight vectors by the inverse of U', so that v'v becomes the quadratic form of the inverse.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Whiten(Span<Block> vectors)
    {
        for (var i = 0; i < vectors.Length; i++)
        {
            var row = _upper[i];
            var solved = vectors[i] /= row[i];
            for (var j = i + 1; j < vectors.Length; j++)
                vectors[j] -= solved * row[j];
        }
    }

    /// <summary>The lower triangle of the inverse: row i has i + 1 entries.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[][] Inverse()
    {
        // The rows of the inverse of U', whose outer products add up to the inverse.
        var rows = new double[_upper.Length][];
        var inverse = new double[_upper.Length][];
        for (var i = 0; i < rows.Length; i++)
        {
            var row = rows[i] = new double[i + 1];
            (inverse[i], row[i]) = (new double[i + 1], 1);
            for (var j = 0; j < i; j++)
                Vectors.AddTo(row.AsSpan(0, j + 1), -_upper[j][i], rows[j]);
            for (var j = 0; j <= i; j++)
                row[j] /= _upper[i][i];
            for (var j = 0; j <= i; j++)
                Vectors.AddTo(inverse[j], row[j], row.AsSpan(0, j + 1));
        }

        return inverse;
    }
}
