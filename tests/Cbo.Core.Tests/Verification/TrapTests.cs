using Cbo.Games;
using Cbo.Model;
using Cbo.Solving;
using Cbo.Tests.Solving;
using Cbo.Verification;

namespace Cbo.Tests.Verification;

/// <summary>Games that invite a false verdict: exact points, overflow, plateaus, and constraints that can be bent.</summary>
public class TrapTests
{
    [Theory]
    [InlineData("big-m", 0.0, 0.0)]
    [InlineData("cara-wealth", 9.537376)]
    [InlineData("logit-no-outside", 802.390054, 802.719397)]
    [InlineData("logit-steep", 20001.719214, 20003.389801)]
    [InlineData("menu-cost", 37.0, 37.0)]
    [InlineData("trade-fee-one", 0.0)]
    [InlineData("ces-steep", 1010.050251, 1010.050251)]
    [InlineData("logit-overflow", 1.015, 1.015, 1.015)]
    [InlineData("match-under-capacity", 6.37, 13.63, 6.37)]
    [InlineData("match-with-budget", 2.71, 7.29, 2.71)]
    [InlineData("menu-costs-each", 29.1, 30.0, 31.3, 30.0, 28.7, 30.9)]
    [InlineData("menu-costs-together", 31.5, 28.25, 33.1, 31.5, 28.25, 33.1)]
    [InlineData("plateau-2d", 702.0, 55.0)]
    [InlineData("plateau-unbounded", 5001.0)]
    public void A_trap_is_solved(string name, params double[] expected)
    {
        var solution = Corpus.Load($"traps/{name}").Solve();

        Assert.True(solution.Verdict == Verdict.Equilibrium, solution.Reason);
        Assert.Equal(expected, solution.Answer.Profile(), (a, b) => Math.Abs(a - b) < 1e-4);
    }

    [Fact]
    public void Every_firm_leaves_its_plateau() =>
        Assert.All(Corpus.Load("traps/thin-margin-many").Solve().Answer.Profile(), price => Assert.Equal(97.5, price, 1e-4));

    [Fact]
    public void A_narrow_well_is_taken_from_where_the_cost_underflows() => Assert.Equal(
        [71.3, 18.9, 44.4, 35.65], Corpus.Load("traps/narrow-well").Solve().Answer.Profile(), (a, b) => Math.Abs(a - b) < 0.01);

    [Fact]
    public void Overflow_is_no_wall() => Assert.Contains("unbounded", Corpus.Load("traps/monopoly-upward").Solve().Reason);

    [Fact]
    public void A_profile_beyond_any_search_is_no_equilibrium() =>
        Assert.Equal(Verdict.NotFound, Solver.Alone("-log(x)", "min = 1").Verify(1e30).Verdict);

    [Theory]
    [InlineData("exp(x)/(1 + exp(x + 1))", 709.5, 0.36787944117144233)]
    [InlineData("exp(-x)/(exp(-x) + exp(-x))", 744, 0.5)]
    [InlineData("log(1 + exp(x))", 5000, 5000)]
    [InlineData("(x^-200 + (2*x)^-200)^(-1/200)", 1000, 1000)]
    [InlineData("(x^50 + 1)^(1/50)", 1e9, 1e9)]
    [InlineData("exp(-x) > exp(-2*x)", 900, 1)]
    [InlineData("sqrt(exp(-x))*exp(x/2)", 1000, 1)]
    public void A_formula_means_its_mathematics(string formula, double x, double expected)
    {
        var game = Solver.Parse(
            $"[[players]]\nvariables.x = {{ min = {x}, max = {x} }}\nminimize = '{formula}'\n"
            + $"[[players]]\nvariables.y = {{ min = 1, max = 1 }}\nminimize = 'y*({formula})'\n[outputs]\nvalue = '{formula}'");
        var answer = game.Verify(x, 1).Answer;

        Assert.All(answer.Players, player => Assert.Equal(expected, player.Objective, 1e-12 * expected));
        Assert.Equal(expected, answer.Outputs[0].Value, 1e-12 * expected);
    }

    [Fact]
    public void An_objective_that_overflows_is_named() =>
        Assert.Contains("overflows", Solver.Alone("exp(x)", "min = 800, max = 900").Verify(800).Reason);

    [Theory]
    [InlineData("x^2 + y^2 - 50*(x == 3.21)", "", 3.21, 0)]
    [InlineData("x^2 + y^2 - 50*(3*x + 1 == 7)*(y == -1.7)", "", 2, -1.7)]
    [InlineData("x^2 + (y - x)^2 + 50*sign(abs(x - 1.234))", "", 1.234, 1.234)]
    [InlineData("x^2 + y^2 + if(x != 4.56, 100, 0)", "constraints = ['x + y == 0']", 4.56, -4.56)]
    public void A_move_to_an_exact_point_is_found(string cost, string constraints, double x, double y)
    {
        const string Range = "{ min = -7, max = 9 }";
        var game = Solver.Parse($"[[players]]\nvariables.x = {Range}\nvariables.y = {Range}\nminimize = '{cost}'\n{constraints}");
        var check = game.Verify(0, 0).Answer.Players[0].Check!;

        Assert.True(check.WouldMove);
        Assert.Equal([x, y], check.BestMove, (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Theory]
    [InlineData("0", 0)]
    [InlineData("37", 37)]
    [InlineData("y", 12.3456789)]
    public void A_game_that_hides_its_formulas_is_tried_at_likely_points(string point, double expected)
    {
        var game = new AlteredGame(Solver.Parse(
            $"[[players]]\nvariables.x = {{ min = -11, max = 90 }}\nminimize = 'abs(x - 20) - 50*(x == {point})'\n"
            + "[[players]]\nvariables.y = {}\nminimize = '(y - 12.3456789)^2'"));

        Assert.Equal(expected, game.Verify(20, 12.3456789).Answer.Players[0].Check!.BestMove[0]);
    }

    [Fact]
    public void A_profile_that_lives_on_a_bent_constraint_is_no_equilibrium()
    {
        var game = Corpus.Load("traps/big-m");

        Assert.Contains("only within their tolerance", game.Verify(1e-10, 0.1).Reason);
        Assert.Equal(Verdict.Equilibrium, game.Verify(0, 0).Verdict);
    }

    [Fact]
    public void A_better_move_is_told_from_the_strategy() =>
        Assert.Contains("x = 4.9999999", Solver.Alone("-x*(x < 5)", "min = 0, max = 9").Verify(5).Reason);

    [Theory]
    [InlineData("-x*(x < 5)", "", 4.999999999999999, "last digits")]
    [InlineData("0*x", "", 3, "indifferent")]
    [InlineData("x", "constraints = ['2*x == 6']", 3, "no other move")]
    [InlineData("-x*(x <= 5)", "", 5, null)]
    [InlineData("abs(x - 3)", "constraints = ['x <= 6']", 3, null)]
    public void What_the_numbers_hide_is_said(string cost, string constraints, double x, string? expected)
    {
        var game = Solver.Parse($"[[players]]\nvariables.x = {{ min = 0, max = 9 }}\nminimize = '{cost}'\n{constraints}");
        var caveats = Caveats.On(game, [x]);

        if (expected is null)
            Assert.Empty(caveats);
        else
            Assert.Contains(expected, Assert.Single(caveats));
    }

    [Fact]
    public void Indifference_is_said_where_rounding_blurs_it()
    {
        var game = Solver.Parse("""
            [[players]]
            variables.x = { min = 0, max = 1 }
            maximize = "x*(3*y - 1) + 0.1*x*y"
            [[players]]
            variables.y = { min = 0, max = 1 }
            minimize = "y*(7*x - 2)"
            """);

        Assert.Equal(2, Caveats.On(game, [2.0 / 7, 1 / 3.1]).Count(caveat => caveat.Contains("indifferent")));
        Assert.Empty(Caveats.On(game, [0.2857, 0.3226]));
    }

    [Fact]
    public void A_thousands_separator_is_refused() =>
        Assert.Contains("'1,000'", Assert.Throws<BadInputException>(() => Corpus.Load("traps/thousands-comma")).Message);

    [Theory]
    [InlineData("min(x, 1,500)", 1)]
    [InlineData("min(x,1,500)", 0)]
    [InlineData("min(x, 1, 500)", 0)]
    [InlineData("min(x, 0.5,100)", 0)]
    public void A_likely_thousands_separator_gets_a_warning(string formula, int warnings) => Assert.Equal(
        warnings,
        GameLoader.WarningsOf(new GameSource("test.toml", $"[[players]]\nvariables.x = {{}}\nminimize = '{formula}'")).Count);
}
