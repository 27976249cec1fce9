using Cbo.Solving;
using Cbo.Tests.Solving;

namespace Cbo.Tests.Adaptive;

/// <summary>Small games with the features that trouble Newton steps, and answers that were worked out by hand.</summary>
public class ConstrainedGameTests
{
    // Each battery would trade 10/3 in a cycle, so it fills and empties twice.
    private const string Batteries = """
        [formulas]
        "stored(i, t)" = "if(t == 0, 0, stored(i, t - 1) - d[i, t])"
        [[players]]
        for = "i in 1..2"
        variables.d = { for = "t in 1..4", min = -5, max = 5 }
        maximize = "sum(d[i, t]*(30 - 20*mod(t, 2) - d[1, t] - d[2, t]) for t in 1..4)"
        constraints = ["0 <= stored(i, t) <= 2 for t in 1..4"]
        """;

    [Fact]
    public void Batteries_with_a_recurrence() => AssertSteps([-2, 2, -2, 2, -2, 2, -2, 2], Batteries);

    // At one price for all, the water goes to those who value it most.
    [Fact]
    public void Linear_objectives_with_repeated_constraints_and_a_pinned_variable() => AssertSteps([5, 1, 1], """
        constraints = ["sum(w) <= 7", "sum(w) <= 7", "2*sum(w) <= 14", "sum(w) <= 100"]
        [[players]]
        for = "i in 1..3"
        variables.w = { min = "if(i == 3, 1, 0)", max = "if(i == 3, 1, 5)" }
        maximize = "(4 - i)*w[i]"
        """);

    // The firms would make 30 without the tax and 26 with it, so they stop where it begins.
    [Fact]
    public void An_answer_on_a_kink() => AssertSteps([28, 28], """
        [[players]]
        for = "i in 1..2"
        variables.q = { min = 0 }
        maximize = "q[i]*(90 - sum(q)) - 12*max(0, q[i] - 28)"
        """);

    // The cost of adjusting moves 30 and 20 to 29 and 21, and the constraint holds the first at 27.
    [Fact]
    public void Kinks_in_an_objective_and_a_constraint() => AssertSteps([27, 21, 27, 21], """
        [[players]]
        for = "i in 1..2"
        variables.q = { for = "t in 1..2", min = 0 }
        maximize = "sum(q[i, t]*(120 - 30*t - q[1, t] - q[2, t]) for t in 1..2) - 3*abs(q[i, 1] - q[i, 2])"
        constraints = ["max(q[i]) <= 27"]
        """);

    // In a contest with common values, each budget is spread in proportion to the values.
    [Fact]
    public void Slopes_that_are_infinite_at_a_bound() => AssertSteps([1, 2, 3, 2, 4, 6], """
        [[players]]
        for = "i in 1..2"
        variables.a = { for = "m in 1..3", min = 0 }
        maximize = "sum(m*sqrt(a[i, m])/(sqrt(a[1, m]) + sqrt(a[2, m])) for m in 1..3)"
        constraints = ["sum(a[i]) <= 6*i"]
        """);

    // The marginal returns 0.10 - 6e-9 x and 0.16 - 6e-9 x are equal, so the holdings differ by 1e7.
    [Fact]
    public void Units_that_are_far_apart() => AssertSteps([1.5e7, 2.5e7, 1.5e7, 2.5e7], """
        [[players]]
        for = "i in 1..2"
        variables.x = { for = "a in 1..2", min = 0 }
        maximize = "1e-6^(i - 1)*sum(x[i, a]*(0.04 + 0.06*a - 2e-9*(x[1, a] + x[2, a])) for a in 1..2)"
        constraints = ["1e-9^(2 - i)*sum(x[i]) == 1e-9^(2 - i)*4e7"]
        """);

    // The consumers own a good each, and spend a half and a quarter on the first. It clears at half the second's price.
    [Fact]
    public void An_exchange_economy() => AssertSteps([0.5, 0.25, 0.5, 0.75, 1.0 / 3, 2.0 / 3], """
        [[players]]
        for = "i in 1..2"
        variables.x = { for = "g in 1..2", min = 0 }
        maximize = "log(x[i, 1]) + (2*i - 1)*log(x[i, 2])"
        constraints = ["p[1]*x[i, 1] + p[2]*x[i, 2] <= p[i]"]
        [[players]]
        name = "market"
        variables.p = { for = "g in 1..2", min = 0 }
        maximize = "sum(p[g]*(x[1, g] + x[2, g] - 1) for g in 1..2)"
        constraints = ["sum(p) == 1"]
        """);

    // Each shop would stock 8, but can sell only 4. Any search may find that.
    [Fact]
    public void A_kink_times_a_price() => AssertSolves([4, 4], """
        [[players]]
        for = "i in 1..2"
        variables.q = { min = 0, max = 12 }
        maximize = "(30 - sum(q))*min(q[i], 4) - 6*q[i]"
        """);

    [Fact]
    public void A_kink_with_an_infinite_piece() => AssertSolves([0.5], """
        [[players]]
        variables.x = { min = 0, max = 3 }
        minimize = "(x - 0.5)^2 + max(0, max(j*x for j in 1..3 if j <= x))"
        """);

    [Fact]
    public void The_steps_do_not_pass_off_a_local_optimum_when_no_check_is_asked_for()
    {
        var game = Solver.Alone("(x^2 - 1)^2 + 0.02*(x + 1)^2", "min = -2, max = 2, start = 1, spread = 0.01");

        Assert.Equal(-1, game.Solve(new SolverSettings { Verify = false }).Answer["x"], 1e-8);
    }

    private static void AssertSteps(double[] expected, string text) =>
        Assert.Equal(SearchKind.Kkt, AssertSolves(expected, text).Search);

    private static Solution AssertSolves(double[] expected, string text)
    {
        var solution = Solver.Parse(text).Solve();

        Assert.True(solution.Verdict == Verdict.Equilibrium, solution.Reason);
        Assert.Equal(expected, solution.Answer.Profile(), (a, b) => Math.Abs(a - b) <= 1e-7 * Math.Abs(a));
        return solution;
    }
}
