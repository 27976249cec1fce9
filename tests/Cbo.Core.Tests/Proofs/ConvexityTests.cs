using Cbo.Model;
using Cbo.Solving;
using Cbo.Tests.Solving;

namespace Cbo.Tests.Proofs;

public class ConvexityTests
{
    [Theory]
    [InlineData("(x - 1)^2 + (y - x)^2", "", 1, 1)]
    [InlineData("x - y", "", -2, 2)]
    [InlineData("exp(x) - x + (y - 1)^2", "", 0, 1)]
    [InlineData("x - 2*log(x + 3) + y^2", "", -1, 0)]
    [InlineData("abs(x - 1) + max(y, -2*y)", "", 1, 0)]
    [InlineData("-3*x - 4*y", "'x^2 + y^2 <= 1'", 0.6, 0.8)]
    [InlineData("x^2 + y^2", "'x + y == 1', '2*x + 2*y == 2'", 0.5, 0.5)]
    public void A_convex_player_is_proved_right(string cost, string constraints, double x, double y)
    {
        var game = Game(cost, constraints);
        foreach (var solution in (Solution[])[game.Solve(), game.Verify(x, y)])
        {
            var check = solution.Answer.Players[0].Check!;

            Assert.True(solution.Proved, solution.Reason);
            Assert.Equal([x, y], solution.Answer.Profile(), (a, b) => Math.Abs(a - b) < 1e-8);
            Assert.Equal(ProofKind.Convexity, check.Proof);
            Assert.InRange(check.RegretBound!.Value, check.Regret, 1e-7);
        }
    }

    [Theory]
    [InlineData("(x - 1)^2 + (y - x)^2", "", 1.001, 1, 2e-6)]
    [InlineData("x - y", "", 0, 0, 4)]
    [InlineData("abs(x - 1) + max(y, -2*y)", "", 0, -1, 3)]
    [InlineData("-3*x - 4*y", "'x^2 + y^2 <= 1'", 1, 0, 2)]
    public void The_bound_elsewhere_is_the_true_regret(string cost, string constraints, double x, double y, double regret)
    {
        var solution = Game(cost, constraints).Verify(x, y);

        Assert.Equal(Verdict.NotFound, solution.Verdict);
        Assert.InRange(solution.Answer.Players[0].Check!.RegretBound!.Value, regret - 1e-14, regret + 1e-7);
    }

    // Each point meets the first-order conditions, and a better move lies elsewhere.
    [Theory]
    [InlineData("x^2 + y^2 + 3*x*y", "", 0, 0)]
    [InlineData("x*y", "", 0, 0)]
    [InlineData("x^2 - x^4 + y^2", "", 0, 0)]
    [InlineData("x^3 + y^2", "", 0, 0)]
    [InlineData("min(x^2, (x - 1.5)^2 - 1) + y^2", "", 0, 0)]
    [InlineData("-abs(x - 1) + y^2", "", 2, 0)]
    [InlineData("x^2 + y^2 - 5*(x > 1)", "", 0, 0)]
    [InlineData("x^2 + y^2 + if(x > 1, -5, 0)", "", 0, 0)]
    [InlineData("x^2 + y^2 - 5*floor(x + 0.5)", "", 0, 0)]
    [InlineData("(x - 0.2)^2 + y^2", "'x^2 >= 1'", -1, 0)]
    [InlineData("x + y^2", "'x^2 == 1'", 1, 0)]
    public void A_stationary_point_of_a_player_that_is_not_convex_is_rejected(string cost, string constraints, double x, double y)
    {
        var solution = Game(cost, constraints).Verify(x, y);

        Assert.Equal(Verdict.NotFound, solution.Verdict);
        Assert.True(solution.Answer.Players[0].Check!.WouldMove);
    }

    [Fact]
    public void Only_the_convex_player_of_two_is_called_convex()
    {
        var solution = Solver.Parse("""
            [[players]]
            variables.x = { min = -2, max = 2, start = 1, spread = 0.01 }
            minimize = "(x^2 - 1)^2 + 0.02*(x + 1)^2*(1 + y^2)"
            [[players]]
            variables.y = { min = -2, max = 2 }
            minimize = "(y - x)^2"
            """).Solve();

        Assert.Equal([-1, -1], solution.Answer.Profile(), (a, b) => Math.Abs(a - b) < 1e-8);
        Assert.Equal([false, true], solution.Answer.Players.Select(player => player.Check!.Proof == ProofKind.Convexity));
    }

    private static GameModel Game(string cost, string constraints) => Solver.Parse($$"""
        [[players]]
        variables.x = { min = -2, max = 2 }
        variables.y = { min = -2, max = 2 }
        minimize = "{{cost}}"
        constraints = [{{constraints}}]
        """);
}
