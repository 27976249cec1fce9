using Cbo.Formulas.Graphs;

namespace Cbo.Proofs;

internal static class IntervalMatrix
{
    // Steps of the iteration that finds the weights of a norm. More help only where the test would barely pass.
    private const int WeightSteps = 30;

    /// <summary>
    /// Whether every matrix with entries in these ranges has an inverse. That is so if the identity, less some matrix times
    /// this one, is a contraction in a weighted maximum norm. The inverse of the middle is the matrix that is tried.
    /// </summary>
    public static bool IsRegular(Interval[,] matrix)
    {
        var (size, inverse) = (matrix.GetLength(0), InverseOfMiddle(matrix));
        var indexes = Enumerable.Range(0, size).ToArray();
        var rest = Array.ConvertAll(indexes, i => Array.ConvertAll(indexes, j =>
            indexes.Aggregate((Interval)(i == j ? 1 : 0), (sum, k) => sum - (inverse[i][k] * matrix[k, j])).Magnitude));

        var weights = Array.ConvertAll(indexes, _ => 1.0);
        for (var step = 0; step < WeightSteps; step++)
            weights = Array.ConvertAll(indexes, i => 1 + Image(i));
        return indexes.All(i => Image(i) < weights[i] && double.IsFinite(weights[i]));

        double Image(int i) => indexes.Aggregate((Interval)0, (sum, j) => sum + (rest[i][j] * (Interval)weights[j])).High;
    }

    /// <summary>By Gauss-Jordan elimination. It has NaNs if there is none.</summary>
    private static double[][] InverseOfMiddle(Interval[,] matrix)
    {
        var size = matrix.GetLength(0);
        var rows = Enumerable.Range(0, size).Select(i =>
            Enumerable.Range(0, 2 * size).Select(j => j < size ? matrix[i, j].Middle : j == size + i ? 1 : 0).ToArray()).ToArray();
        for (var column = 0; column < size; column++)
        {
            var largest = Enumerable.Range(column, size - column).MaxBy(i => Math.Abs(rows[i][column]));
            var (pivot, divisor) = (rows[largest], rows[largest][column]);
            rows[largest] = rows[column];
            rows[column] = pivot = Array.ConvertAll(pivot, entry => entry / divisor);
            for (var i = 0; i < size; i++)
            {
                if (i != column && rows[i][column] is var factor)
                    rows[i] = [.. rows[i].Zip(pivot, (entry, other) => entry - (factor * other))];
            }
        }

        return Array.ConvertAll(rows, row => row[size..]);
    }
}
