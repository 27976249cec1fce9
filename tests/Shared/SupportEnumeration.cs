using MathNet.Numerics.LinearAlgebra;

namespace Cbo.Testing;

/// <summary>
/// All equilibria of a finite game of two players without ties, found in a way that shares nothing with cbo's: for each pair of
/// supports of equal size, solve for the mixtures that make the rival indifferent, and keep them if nobody would leave.
/// </summary>
internal static class SupportEnumeration
{
    public static Matrix<double> RandomPayoffs(int size, Random random) =>
        Matrix<double>.Build.Dense(size, size, (_, _) => random.NextDouble());

    public static string GameFile(Matrix<double> first, Matrix<double> second)
    {
        return $$"""
            [parameters]
            A = {{Text(first)}}
            B = {{Text(second)}}
            [[players]]
            variables.r = { min = 1, max = {{first.RowCount}}, integer = true }
            maximize = "A[r, c]"
            [[players]]
            variables.c = { min = 1, max = {{first.ColumnCount}}, integer = true }
            maximize = "B[r, c]"
            """;

        static string Text(Matrix<double> payoffs) => List(payoffs.ToRowArrays()
            .Select(row => List(row.Select(payoff => FormattableString.Invariant($"{payoff:r}")))));
        static string List(IEnumerable<string> items) => $"[{string.Join(", ", items)}]";
    }

    /// <summary>Each has the probabilities of the rows, and then those of the columns.</summary>
    public static List<double[]> Equilibria(Matrix<double> first, Matrix<double> second)
    {
        var (size, transposed) = (first.RowCount, second.Transpose());
        var supports = Enumerable.Range(1, (1 << size) - 1)
            .Select(bits => Enumerable.Range(0, size).Where(move => (bits & (1 << move)) != 0).ToArray())
            .ToLookup(moves => moves.Length);
        var found = new List<double[]>();
        foreach (var (rows, columns) in supports.SelectMany(same => same.SelectMany(_ => same, (a, b) => (a, b))))
        {
            if (Equalizing(first, rows, columns) is { } y && Equalizing(transposed, columns, rows) is { } x)
                found.Add([.. x, .. y]);
        }

        return found;
    }

    public static bool AreSame(List<double[]> expected, List<double[]> actual) => expected.Count == actual.Count
        && expected.TrueForAll(one => actual.Exists(other => one.Zip(other, (a, b) => Math.Abs(a - b)).Max() < 1e-9));

    /// <summary>The mixture of these columns against which these rows are all best, if there is one.</summary>
    private static double[]? Equalizing(Matrix<double> payoffs, int[] rows, int[] columns)
    {
        var system = Matrix<double>.Build.Dense(rows.Length, rows.Length, (i, j) =>
            i == 0 ? 1 : payoffs[rows[i], columns[j]] - payoffs[rows[0], columns[j]]);
        var weights = system.Solve(Vector<double>.Build.Dense(rows.Length, i => i == 0 ? 1 : 0));
        if (!weights.ForAll(weight => weight > 0))
            return null;

        var mixture = Vector<double>.Build.Dense(payoffs.ColumnCount);
        foreach (var (column, weight) in columns.Zip(weights))
            mixture[column] = weight;
        var expected = payoffs * mixture;
        return expected.Maximum() <= expected[rows[0]] + 1e-12 ? mixture.ToArray() : null;
    }
}
