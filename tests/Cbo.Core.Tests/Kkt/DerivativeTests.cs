using Cbo.Kkt;
using Cbo.Testing;
using Cbo.Tests.Formulas;
using Cbo.Tests.Solving;
using CsCheck;
using MathNet.Numerics.LinearAlgebra;

namespace Cbo.Tests.Kkt;

public class DerivativeTests
{
    private const string Market = """
        constraints = ["sum(x[j, 1]^2 for j in 1..3) <= 2", "x[1, 2]*x[2, 2] + x[3, 1] == 1"]
        [[players]]
        for = "i in 1..3"
        variables.x = { for = "k in 1..2" }
        minimize = "x[i, 1]*log(sum(x)) + prod(x[j, 2] for j in 1..3) + sum(j*x[j, 1] for j in 1..3)^2 + 2*abs(x[i, 2] - x[1, 1])"
        constraints = ["x[i, 1]*exp(sum(x[j, 2] for j in 1..3 if j != i)) >= 1", "x[i, 1]^2 + i*x[i, 2] == x[2, 1]"]
        """;

    public static TheoryData<string> Operations =>
    [
        "A + B", "A - B", "-A", "A*B", "A*A", "A/B", "1/A", "A^B", "A^3", "A^-2", "A^0.3", "2^A", "A^A", "(-A)^5", "A*B - A",
        "sqrt(A)", "exp(A)", "expm1(A)", "log(A)", "log2(A)", "log10(A)", "log1p(A)", "abs(A - B)", "min(A, B)", "max(A, B)",
        "max(A, 0.3)", "min(A, 0.3)", "A*sign(A - B)", "A*floor(5*B)", "A*ceil(5*B)", "A*round(5*B)", "mod(5*A, B)", "sin(A)",
        "cos(A)", "tan(A)", "asin(A)", "acos(A)", "atan(A)", "atan2(A, B)", "sinh(A)", "cosh(A)", "tanh(A)", "erf(A)",
        "normcdf(A)", "normpdf(A)", "lgamma(A)", "logsumexp(A, B, 0)", "if(A < B, A^2, A*B)", "A*(A <= B) + B*(A != B)",
        "if(A > 0, B^2, sqrt(-A))",
    ];

    /// <summary>Each operand is the player's own, a rival's, which puts the operation on the tape, or a mix of both.</summary>
    [Theory]
    [MemberData(nameof(Operations))]
    public void Every_operation_has_the_derivatives_that_differences_give(string operation)
    {
        (string A, string B)[] operands =
            [("x[1]", "x[2]"), ("x[1]", "y[1]"), ("y[1]", "x[2]"), ("y[1]", "y[2]"), ("(x[1]*y[2])", "(x[2]*x[1]/y[1])")];
        foreach (var (seed, (a, b)) in operands.Index())
        {
            var formula = $"x[2]*sin(({operation.Replace("A", a).Replace("B", b)})/9)";
            var system = Solver.Parse($$"""
                constraints = ["{{formula}} <= 1"]
                [[players]]
                variables.x = { for = "k in 1..2" }
                minimize = "{{formula}}"
                constraints = ["x[1] + {{formula}} == 0"]
                [[players]]
                variables.y = { for = "k in 1..2" }
                maximize = "y[1]*{{formula}}"
                """).Conditions();

            Differences.AssertGradients(system, system.RandomPoint(seed));
            Differences.AssertJacobian(system, system.RandomPoint(seed));
        }
    }

    [Fact]
    public void Random_formulas_have_the_derivatives_that_differences_give() =>
        Gen.Select(Sample.Smooth, Gen.Int[0, 1000]).Cases(150, pair =>
        {
            // Inside a sine no kink is lifted, so the conditions are the slopes of the formula as it is written.
            var (sample, seed) = pair;
            var smooth = Solver.Parse((sample with { Text = $"sin({sample.Text}/9)" }).GameText).Conditions();
            Differences.AssertGradients(smooth, smooth.RandomPoint(seed));
            Differences.AssertJacobian(smooth, smooth.RandomPoint(seed));

            // A filter on a variable may leave a maximum of nothing. Its epigraph's row is infinite, and has no differences.
            if (sample.Text.Contains("if j <= q[i]"))
                return;
            var lifted = Solver.Parse(sample.GameText).Conditions();
            Differences.AssertJacobian(lifted, lifted.RandomPoint(seed));
        });

    [Fact]
    public void The_joint_jacobian_covers_totals_shared_rows_own_rows_and_epigraphs()
    {
        var system = Solver.Parse(Market).Conditions();

        Differences.AssertJacobian(system, system.RandomPoint(seed: 1));
    }

    [Fact]
    public void A_newton_step_solves_the_joint_jacobian_with_its_diagonal()
    {
        var system = Solver.Parse(Market).Conditions();
        var (trial, change, size) = (Differences.TrialAt(system.RandomPoint(1)), system.RandomPoint(2), system.Unknowns);
        var (reports, newton) = (system.Reports(trial), new NewtonSystem(system));
        var matrix = Matrix<double>.Build.Dense(size, size, newton.Columns(trial, reports, default))
            + Matrix<double>.Build.DenseOfDiagonalArray(trial.Diagonal);

        var step = newton.Solve(trial, reports, change, scales: system.RandomPoint(3), goal: 1e-13, default);

        Assert.Equal(matrix.Solve(Vector<double>.Build.Dense(change)), step, (a, b) => Math.Abs(a - b) < 1e-10);
    }
}
