using Cbo.Lanes;
using Cbo.Model;
using Cbo.Solving;
using Cbo.Tests.Solving;
using Cbo.Verification;

namespace Cbo.Tests.Verification;

public class VerifierTests
{
    [Theory]
    [InlineData(1, 0)]
    [InlineData(1e-9, 0)]
    [InlineData(1e9, 0)]
    [InlineData(1, 1e6)]
    public void A_merely_local_equilibrium_is_rejected_with_the_better_move(double factor, double offset)
    {
        var solution = new AlteredGame(Corpus.Load("none-tullock-r3"), factor, offset).Verify(75, 75);
        var check = solution.Answer.Players[0].Check!;

        Assert.Equal(Verdict.NotFound, solution.Verdict);
        Assert.Equal((true, 0), (check.WouldMove, check.BestMove[0]));
        Assert.Equal(25, check.Regret / factor, 1e-9);
    }

    [Theory]
    [InlineData("min(x^2, (x - 40000)^2 - 1)", "search = [-10, 10]", 0, 1)] // far beyond the hint
    [InlineData("if(x == 7, -2, x^2)", "min = -1, max = 7", 0, 2)] // only on the bound
    [InlineData("if(x > 3, 1e12, min((x - 3)^2, x^2 - 0.01))", "min = -5, max = 5", 3, 0.01)] // beside a wall
    [InlineData("1e9*max(0, x - 3) + min((x - 3)^2, x^2 - 0.01)", "min = -5, max = 5", 3, 0.01)] // beside a steep penalty
    [InlineData("(x - 1)^2", "min = -1e9, max = 1e9", 1.001, 1e-6)] // in a vast box
    [InlineData("(x - 100)^2", "", 100.005, 2.5e-5)] // far from the origin
    [InlineData("min((x - 1e6)^2, (x - 1e6 - 1)^2 - 0.1)", "", 1e6, 0.1)] // a near basin, very far from the origin
    [InlineData("if(x > 0.5, x - 1, x)", "min = 0, max = 1", 0.5, 1)] // across a jump
    [InlineData("x*(1e7*x - 1)", "min = 0", 0, 2.5e-8)] // a parabola cut off by its bound
    [InlineData("-exp(-(x - 15528)^2)", "min = -2e5, max = 2e5", 9e4, 1)] // a needle in a plateau
    [InlineData("if(x > 3 - 1e-7, 0*sqrt(3 - x) - 1, x^2)", "min = -5, max = 5", 0, 1)] // at the edge of where it is defined
    [InlineData("-exp(-x^2)", "min = -1000, max = 1000", 900, 1)] // from a flat tail
    public void A_real_gain_is_found_and_never_excused(string cost, string variable, double at, double gain)
    {
        var solution = Solver.Alone(cost, variable).Verify(at);

        Assert.Equal(Verdict.NotFound, solution.Verdict);
        Assert.Equal(1, solution.Answer.Regret!.Value / gain, 1e-6);
    }

    [Theory]
    [InlineData("(x - 1/3)^2", "", 0.33333333)]
    [InlineData("abs(x - 1/3)", "min = 0, max = 1", 0.3333333333)]
    [InlineData("sqrt(abs(x))", "", 0)]
    [InlineData("5", "", 123)]
    [InlineData("sin(x)", "", -1.5707963)]
    [InlineData("(x + 1)^2 - x^2 - 2*x + (x - 2)^2", "min = -1e4, max = 1e4", 2)]
    [InlineData("x^2 - log(1 + exp(x))/1000", "", 0.00025003125)]
    public void Rounding_in_the_profile_or_in_the_cost_is_no_reason_to_move(string cost, string variable, double at)
    {
        var solution = Solver.Alone(cost, variable).Verify(at);

        Assert.True(solution.Verdict == Verdict.Equilibrium, solution.Reason);
    }

    [Theory]
    [InlineData(2e-10, 1e-7, Verdict.Equilibrium)]
    [InlineData(1e-6, 1e-7, Verdict.NotFound)]
    [InlineData(2e-10, 1e-3, Verdict.NotFound)]
    public void A_hair_from_a_bound_and_a_small_error_inside_are_harmless_together(double gap, double error, Verdict verdict)
    {
        var game = Solver.Parse("""
            [[players]]
            variables.x = { for = "t in 1..3", min = 0, max = 3.3 }
            minimize = "0.08*x[1] + 0.06*(x[2] + x[3]) + 0.003*(x[1]^2 + x[2]^2 + x[3]^2)"
            constraints = ["sum(x[t] for t in 1..3) == 2"]
            """);

        Assert.Equal(verdict, game.Verify(gap, 1 - gap + error, 1 - error).Verdict);
    }

    [Theory]
    [InlineData(1e-10, Verdict.Equilibrium)]
    [InlineData(1e-6, Verdict.NotFound)]
    public void A_hair_of_slack_is_harmless_where_a_whole_face_is_optimal(double slack, Verdict verdict)
    {
        var game = Solver.Parse("""
            [[players]]
            variables.x = { for = "t in 1..3", min = 0, max = 5 }
            maximize = "sum(x[t] for t in 1..3)"
            constraints = ["sum(x[t] for t in 1..3) <= 3"]
            """);

        Assert.Equal(verdict, game.Verify(1, 1, 1 - slack).Verdict);
    }

    [Theory]
    [InlineData("(x - 1)^2 + 1e-30/(1 + y^2)", false)] // y does not matter
    [InlineData("(x - 1)^2 + 1/(1 + y)", false)] // it levels off
    [InlineData("(x - 1)^2 - log(1 + y)", true)]
    public void Only_a_cost_that_keeps_falling_seems_unbounded(string cost, bool isUnbounded)
    {
        var game = Solver.Parse($"[[players]]\nvariables = {{ x = {{}}, y = {{ min = 0 }} }}\nminimize = '{cost}'");

        var reason = game.Verify(0, 1).Reason!;

        Assert.Equal((isUnbounded, !isUnbounded), (reason.Contains("seems unbounded"), reason.Contains("would gain")));
    }

    [Theory]
    [InlineData("infeasible-rivals", false)]
    [InlineData("infeasible-own", false)]
    [InlineData("equality-shared-circle", true)]
    [InlineData("feasible-islands", true)]
    [InlineData("power-rate-targets", true)]
    public void Feasibility_is_settled_by_a_search_of_its_own(string name, bool isFeasible)
    {
        var game = Corpus.Load(name);
        var verifier = new Verifier(game, Domain.AllOf(game), new SolverSettings());
        double[] start = [.. verifier.Domains.Select(domain => domain.Clamp(0))];

        Assert.Equal(isFeasible, FeasibilitySearch.Finds(verifier, start, new NoiseKey(0), default));
    }

    [Fact]
    public void A_weak_variable_is_judged_on_its_own_scale()
    {
        var game = Solver.Parse("""
            [[players]]
            name = "solo"
            variables = { x = { min = 0, max = 5 }, y = { min = 0, max = 5 } }
            minimize = "1e12*(x - 1)^2 + (y - 2)^2"
            """);

        Assert.Equal((Verdict.Equilibrium, Verdict.NotFound), (game.Verify(1, 2).Verdict, game.Verify(1, 2.01).Verdict));
    }

    [Fact]
    public void A_jump_between_neighbouring_numbers_is_not_mistaken_for_rounding()
    {
        var (game, bid) = (Corpus.Load("none-all-pay"), 0.050367935);
        foreach (var gap in (double[])[0, 1e-17, 3e-17, 1e-16, 1e-15, 3e-12, 4.5e-9])
            Assert.True(game.Verify(bid, bid + gap).Answer.Players[0].Check!.WouldMove, $"{gap}");
    }

    [Fact]
    public void A_looser_tolerance_accepts_a_rougher_profile()
    {
        double[] rough = [36.9, 41.8, 43.7, 42.7, 39.2];
        var game = Corpus.Load("cournot-murphy-5");

        Assert.Equal(Verdict.NotFound, game.Verify(rough).Verdict);
        Assert.Equal(
            Verdict.Equilibrium, Solver.Run(Methods.Create(game, new SolverSettings { Tolerance = 1e-4 }, rough)).Verdict);
    }

    [Fact]
    public void A_profile_that_breaks_a_constraint_is_rejected_by_name()
    {
        var solution = Corpus.Load("dutang-four-gne").Verify(2, -1.99999);

        Assert.Equal(
            (Verdict.NotFound, "player2's constraint '2*x1 + x2 <= 2' is broken by 1e-05."), (solution.Verdict, solution.Reason));
    }

    [Fact]
    public void A_profile_out_of_bounds_is_bad_input() =>
        Assert.Contains(
            "x1 = 101", Assert.Throws<BadInputException>(() => Corpus.Load("none-tullock-r3").Verify(101, 0)).Message);
}
