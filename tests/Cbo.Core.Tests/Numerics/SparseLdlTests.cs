using Cbo.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Cbo.Tests.Numerics;

public class SparseLdlTests
{
    [Theory]
    [InlineData(1, 0, 0.0)]
    [InlineData(9, 4, 0.0)]
    [InlineData(40, 0, 0.05)]
    [InlineData(40, 15, 0.1)]
    [InlineData(25, 25, 0.3)]
    [InlineData(20, 7, 1.0)]
    public void The_factors_give_the_inertia_the_products_and_the_solutions(int size, int negatives, double density)
    {
        for (var seed = 0; seed < 5; seed++)
        {
            var random = new Random(seed);
            var matrix = QuasiDefinite(size, negatives, density, random);
            var vector = Vector<double>.Build.Dense(size, _ => random.NextDouble() - 0.5);
            var (pattern, factors, positives) = Factor(matrix);
            var (product, solution) = (vector.ToArray(), vector.ToArray());
            pattern.Multiply(factors, product);
            pattern.Solve(factors, solution);

            Assert.Equal(matrix.Evd(Symmetricity.Symmetric).EigenValues.Count(value => value.Real > 0), positives);
            Assert.Equal(matrix * vector, product, (a, b) => Math.Abs(a - b) < 1e-11);
            Assert.Equal(matrix.Solve(vector), solution, (a, b) => Math.Abs(a - b) < 1e-11);
        }
    }

    [Theory]
    [InlineData(0.5, 2)]
    [InlineData(2, 1)]
    [InlineData(1, -1)]
    [InlineData(double.NaN, -1)]
    public void A_positive_diagonal_hides_neither_a_saddle_nor_a_singular_matrix(double corner, int positives) =>
        Assert.Equal(positives, Factor(Matrix<double>.Build.DenseOfRowArrays([1, corner], [corner, 1])).Positives);

    [Fact]
    public void A_hub_is_eliminated_late_so_that_nothing_fills_in()
    {
        var spokes = Enumerable.Range(1, 499).SelectMany(spoke => new[] { (0, spoke), (spoke, 0), (spoke, spoke) });

        Assert.Equal(500 + 499, SparseLdl.For(500, spokes, mostOperations: 1000)!.Length);
    }

    [Fact]
    public void A_pattern_that_would_take_too_long_is_refused()
    {
        (int, int)[] dense = [.. Enumerable.Range(0, 60).SelectMany(row => Enumerable.Range(0, row), (a, b) => (a, b))];

        Assert.Null(SparseLdl.For(60, dense, mostOperations: 10_000));
        Assert.NotNull(SparseLdl.For(60, dense, mostOperations: 100_000));
    }

    /// <summary>Two definite blocks of opposite signs, with any entries between them.</summary>
    private static Matrix<double> QuasiDefinite(int size, int negatives, double density, Random random)
    {
        var matrix = Matrix<double>.Build.Dense(size, size, (row, column) =>
            row < column && random.NextDouble() < density ? (4 * random.NextDouble()) - 2 : 0);
        matrix += matrix.Transpose();
        for (var row = 0; row < size; row++)
        {
            var inBlock = Enumerable.Range(0, size).Where(column => (column < negatives) == (row < negatives));
            matrix[row, row] = (row < negatives ? -1 : 1) * (0.5 + inBlock.Sum(column => Math.Abs(matrix[row, column])));
        }

        return matrix;
    }

    private static (SparseLdl Pattern, double[] Factors, int Positives) Factor(Matrix<double> matrix)
    {
        var entries = matrix.EnumerateIndexed().Where(entry => entry.Item3 != 0).ToArray();
        var pattern = SparseLdl.For(matrix.RowCount, entries.Select(entry => (entry.Item1, entry.Item2)), long.MaxValue)!;
        var values = new double[pattern.Length];
        foreach (var (row, column, value) in entries)
            values[pattern.PlaceOf(row, column)] = value;
        return (pattern, values, pattern.Factor(values, new double[pattern.Size]));
    }
}
