using Cbo.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Cbo.Tests.Numerics;

public class GmresTests
{
    // Not a multiple of the lanes, so that the sums have a remainder.
    private const int Size = 43;

    private static readonly double[] Right = [.. Enumerable.Range(1, Size).Select(k => Math.Sin(k))];

    [Theory]
    [InlineData(3)]
    [InlineData(10)]
    [InlineData(Size)]
    public void Unsymmetric_systems_are_solved_in_turn_from_any_start_with_any_restart(int restart)
    {
        var gmres = new Gmres(Size, restart);
        for (var seed = 0; seed < 3; seed++)
        {
            var (matrix, solution) = (Unsymmetric(seed), Enumerable.Repeat<double>(seed, Size).ToArray());
            gmres.Solve(MapOf(matrix), Right, solution, goal: 1e-11, mostProducts: 1000);

            Assert.Equal(matrix.Solve(Vector<double>.Build.Dense(Right)), solution, (a, b) => Math.Abs(a - b) < 1e-10);
        }
    }

    [Fact]
    public void The_identity_plus_one_total_takes_two_steps()
    {
        var (matrix, solution) = (Matrix<double>.Build.Dense(Size, Size, (a, b) => a == b ? 2 : 1), new double[Size]);

        Assert.Equal(1 + 2, new Gmres(Size, Size).Solve(MapOf(matrix), Right, solution, goal: 1e-10, mostProducts: 1000));
        Assert.Equal(Right.Select(value => value - (Right.Sum() / (Size + 1))), solution, (a, b) => Math.Abs(a - b) < 1e-10);
    }

    [Fact]
    public void It_keeps_to_its_products_and_leaves_a_better_solution()
    {
        var (matrix, solution, right) = (Unsymmetric(seed: 0), new double[Size], Vector<double>.Build.Dense(Right));

        Assert.Equal(7, new Gmres(Size, restart: 3).Solve(MapOf(matrix), Right, solution, goal: 0, mostProducts: 7));
        Assert.InRange((right - (matrix * Vector<double>.Build.Dense(solution))).L2Norm(), 0, right.L2Norm() / 2);
    }

    [Fact]
    public void A_matrix_of_zeros_ends_it_early_and_leaves_the_start()
    {
        var solution = new double[Size];
        var products = new Gmres(Size, 5).Solve((_, product) => Array.Clear(product), Right, solution, 1e-10, 1000);

        Assert.InRange(products, 1, 10);
        Assert.Equal(new double[Size], solution);
    }

    private static Matrix<double> Unsymmetric(int seed)
    {
        var random = new Random(seed);
        return Matrix<double>.Build.Dense(Size, Size, (row, column) => (row == column ? 4 : 0) + random.NextDouble() - 0.5);
    }

    private static LinearMap MapOf(Matrix<double> matrix) =>
        (vector, product) => matrix.Multiply(Vector<double>.Build.Dense(vector), Vector<double>.Build.Dense(product));
}
