using Cbo.Model;
using Cbo.Solving;
using Cbo.Tests.Solving;
using Cbo.Verification;

namespace Cbo.Tests.Proofs;

public class IntervalProofTests
{
    private const string Ripples = """
        [formulas]
        "miss(i, k)" = "x[i, k] - 1 - x[3 - i, k]/2"
        [[players]]
        name = "player"
        for = "i in 1..2"
        variables.x = { for = "k in 1..4", min = -10, max = 10 }
        minimize = "sum(miss(i, k)^2 + 10*(1 - cos(2*pi*miss(i, k))) for k in 1..4)"
        """;

    private const string ConvexAndUnbounded = """
        [[players]]
        name = "firm"
        for = "i in 1..4"
        variables.q = { min = 0 }
        maximize = "q[i] * (90 - sum(q[j] for j in 1..4))"
        """;

    [Theory]
    [InlineData(Ripples, 2)]
    [InlineData(ConvexAndUnbounded, 18)]
    public void The_answer_is_proved_on_ten_seeds(string game, double everyValue)
    {
        for (var seed = 0UL; seed < 10; seed++)
        {
            var solution = Solver.Parse(game).Solve(new SolverSettings { Seed = seed });

            Assert.True(solution.Proved, $"seed {seed}");
            Assert.All(solution.Answer.Profile(), value => Assert.Equal(everyValue, value, 1e-5));
            foreach (var check in solution.Answer.Players.Select(player => player.Check!))
                Assert.InRange(check.RegretBound!.Value, check.Regret, 1e-5);
        }
    }

    [Theory]
    [InlineData("x^2 + 1 - cos(8*x)", "min = -30, max = 30", 0)]
    [InlineData("(x^2 - 1)^2", "min = -3, max = 3", 1)] // a tie
    [InlineData("x - 4*x/(x + 1)", "min = 0", 1)] // an open end
    [InlineData("if(x > 0, 2, 0) + x*(x - 2)", "min = 0, max = 9", 0)] // on a jump
    [InlineData("floor(x) + (x - 2.5)^2", "min = 2, max = 9", 2.5)]
    [InlineData("sqrt(x - 1) + sin(x)/9", "min = -5, max = 5", 1)] // undefined in part
    public void A_best_move_is_proved_by_intervals(string cost, string variable, double at)
    {
        var report = Check(Solver.Alone(cost, variable), [at]);

        Assert.Equal((CheckOutcome.NoGain, ProofKind.Intervals), (report.Outcome, report.Proof));
        Assert.InRange(report.RegretBound, 0, 1e-9);
    }

    [Fact]
    public void A_well_that_nothing_points_to_is_found_and_taken()
    {
        var solution = Solver.Parse("""
            [[players]]
            variables = { a = { min = 0, max = 100 }, b = { min = 0, max = 100 }, c = { min = 0, max = 100 } }
            minimize = '''((a - 50)^2 + (b - 50)^2 + (c - 50)^2)/1000
                - 30*exp(-((a - 71.3)^2 + (b - 18.9)^2 + (c - 44.4)^2)/0.02)'''
            [[players]]
            variables.y = { min = 0, max = 100 }
            minimize = "(y - a/2)^2"
            """).Solve();

        Assert.True(solution.Proved);
        Assert.Equal([71.3, 18.9, 44.4, 35.65], solution.Answer.Profile().Select(value => Math.Round(value, 2)));
    }

    [Theory]
    [InlineData("1e12*(x - 1)^2 + (y - 2)^2 - cos(8*(y - 2))", 1, 2.001)]
    [InlineData("(1e12*(x - 1)^2 + 1)*(2 + (y - 2)^2 - cos(8*(y - 2)))", 1, 2.001)]
    [InlineData("1e10*(x - y)^2 + (x + y - 2)^2 - cos(8*(x + y - 2))", 1.001, 1.001)]
    public void A_strong_direction_excuses_no_gain_in_a_weak_one(string cost, double x, double y)
    {
        var game = Solver.Parse(
            $"[[players]]\nvariables = {{ x = {{ min = 0, max = 5 }}, y = {{ min = 0, max = 5 }} }}\nminimize = '{cost}'");

        Assert.Equal(Verdict.NotFound, game.Verify(x, y).Verdict);
    }

    [Fact]
    public void A_number_that_underflows_proves_no_indifference()
    {
        var game = Solver.Parse("""
            [[players]]
            variables.x = { min = 0, max = 5 }
            minimize = "(x - 1)^2*exp(-y)"
            [[players]]
            variables.y = { min = 0, max = 1000 }
            minimize = "(y - 900)^2"
            """);

        Assert.Null(Check(game, [3, 900]).Proof);
    }

    [Fact]
    public void A_larger_budget_proves_more()
    {
        var game = Corpus.Load("blotto-lottery");

        Assert.Equal((false, true), (game.Solve().Proved, game.Solve(new SolverSettings { Prove = true }).Proved));
    }

    internal static CheckReport Check(GameModel game, double[] profile) => new(
        new Verifier(game, Domain.AllOf(game), new SolverSettings()).Open(profile, attempt: 0, searches: true).Play(0, default));
}
