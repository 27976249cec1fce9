using Cbo.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Cbo.Tests.Numerics;

/// <summary>
/// The problems are built around their answer. Its unknowns are free, on a lower bound, on an upper bound, between two
/// bounds, pinned, and clear of a lone bound. F is strongly monotone, so there is no other answer.
/// </summary>
public class ComplementarityTests
{
    private const double Far = double.PositiveInfinity;

    private static readonly double[] Lower = [-Far, 0, -1, -2, 0.5, 1], Upper = [Far, Far, 2, 3, 0.5, Far];
    private static readonly double[] Answer = [-1.5, 0, 2, 0.25, 0.5, 3], Pressures = [0, 2, -1, 0, 7, 0];

    public static TheoryData<int> Seeds => [0, 1, 2, 3];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Interior_point_steps_stay_within_the_bounds_and_end_on_the_answer(int seed)
    {
        var (slopes, iterate) = (Monotone(seed), new InteriorPoint(Lower, Upper));
        Array.Fill(iterate.Units, 1);
        Array.Fill(iterate.Stakes, 1);
        iterate.Start(new double[Answer.Length], gap: 1);
        for (var gap = 0.5; gap > 1e-14; gap /= 2)
        {
            var (point, diagonal) = iterate.Trial(share: 0, regularization: 0, pinned: 1e30);
            Assert.All(point, (value, k) => Assert.InRange(value, Lower[k], Upper[k]));
            var change = Vector<double>.Build.Dense(iterate.Change(Conditions(slopes, point), gap));
            iterate.Aim([.. (slopes + Matrix<double>.Build.DenseOfDiagonalArray(diagonal)).Solve(change)]);
            var trial = iterate.Trial(share: 1, regularization: 0, pinned: 1e30).Point;
            iterate.Accept(share: 1, Conditions(slopes, trial), [.. slopes.Diagonal()]);
        }

        Assert.InRange(iterate.ErrorAt(share: 0, Conditions(slopes, iterate.Point)).Worst, 0, 1e-10);
        AssertIsAnswer(iterate.Snapped());
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Least_squares_steps_stay_within_the_bounds_and_end_on_the_answer(int seed)
    {
        var (slopes, iterate) = (Monotone(seed), StartLeastSquares(Lower, Upper));
        while (iterate.Advance(Conditions(slopes, iterate.Trial), slopes.ToColumnMajorArray) && iterate.Error > 1e-14)
            Assert.All(iterate.Trial, (value, k) => Assert.InRange(value, Lower[k], Upper[k]));

        AssertIsAnswer(iterate.Snapped());
    }

    [Fact]
    public void Least_squares_steps_give_up_with_a_large_error_where_there_is_no_answer()
    {
        var (iterate, trials) = (StartLeastSquares([0], [Far]), 0);
        while (iterate.Advance([-1], () => [0]))
            Assert.InRange(++trials, 0, 1000);

        Assert.InRange(iterate.Error, 1, 2);
    }

    private static FischerBurmeister StartLeastSquares(double[] lower, double[] upper)
    {
        var iterate = new FischerBurmeister(lower, upper);
        Array.Fill(iterate.Units, 1);
        Array.Fill(iterate.Stakes, 1);
        iterate.Start(new double[lower.Length]);
        return iterate;
    }

    private static Matrix<double> Monotone(int seed)
    {
        var random = new Random(seed);
        var root = Matrix<double>.Build.Dense(Answer.Length, Answer.Length, (_, _) => random.NextDouble() - 0.5);
        return root.TransposeThisAndMultiply(root) + root - root.Transpose() + Matrix<double>.Build.DenseIdentity(Answer.Length);
    }

    private static double[] Conditions(Matrix<double> slopes, double[] point) =>
        [.. Pressures.Select((pressure, row) => pressure + point.Select((x, k) => slopes[row, k] * (x - Answer[k])).Sum())];

    /// <summary>What a bound holds is exactly on it.</summary>
    private static void AssertIsAnswer(double[] point) =>
        Assert.All(point, (value, k) => Assert.Equal(Answer[k], value, Pressures[k] == 0 ? 1e-10 : 0));
}
