using Cbo.Formulas.Graphs;

namespace Cbo.Proofs;

/// <summary>Small square matrices of intervals, as arrays of rows.</summary>
internal static class IntervalMatrix
{
    // Steps of the iteration that finds the weights of a norm. More help only where the test would barely pass.
    private const int WeightSteps = 30;

    /// <summary>
    /// Whether every matrix with entries in these ranges has an inverse. That is so if the identity, less some matrix times
    /// this one, is a contraction in a weighted maximum norm. The inverse of the middle is the matrix that is tried.
    /// </summary>
    public static bool IsRegular(Interval[][] matrix)
    {
        var rest = InverseOfMiddle(matrix).Select((row, i) =>
            row.Select((_, j) => ((i == j ? 1 : 0) - Dot(row, k => matrix[k][j])).Magnitude).ToArray()).ToArray();
        var weights = Array.ConvertAll(rest, _ => 1.0);
        for (var step = 0; step < WeightSteps; step++)
            weights = Array.ConvertAll(rest, row => 1 + Image(row));
        return rest.Zip(weights).All(pair => Image(pair.First) < pair.Second && double.IsFinite(pair.Second));

        double Image(double[] row) => Dot(row, j => weights[j]).High;
    }

    public static Interval Dot(double[] weights, Func<int, Interval> entryAt)
    {
        Interval sum = 0;
        for (var k = 0; k < weights.Length; k++)
            sum += double.IsFinite(weights[k]) ? weights[k] * entryAt(k) : Interval.Unknown;
        return sum;
    }

    /// <summary>By Gauss-Jordan elimination. Some entries are not finite if there is no inverse.</summary>
    public static double[][] InverseOfMiddle(Interval[][] matrix)
    {
        var size = matrix.Length;
        var rows = matrix.Select((row, i) => (double[])[.. row.Select(entry => entry.Middle), .. new double[size]]).ToArray();
        for (var i = 0; i < size; i++)
            rows[i][size + i] = 1;
        for (var column = 0; column < size; column++)
        {
            var largest = Enumerable.Range(column, size - column).MaxBy(i => Math.Abs(rows[i][column]));
            (rows[column], rows[largest]) = (rows[largest], rows[column]);
            var divisor = rows[column][column];
            var pivot = rows[column] = Array.ConvertAll(rows[column], entry => entry / divisor);
            foreach (var row in rows.Where(row => row != pivot))
            {
                var factor = row[column];
                for (var k = 0; k < row.Length; k++)
                    row[k] -= factor * pivot[k];
            }
        }

        return Array.ConvertAll(rows, row => row[size..]);
    }
}
