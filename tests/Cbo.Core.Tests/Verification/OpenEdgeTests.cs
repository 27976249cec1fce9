using Cbo.Solving;
using Cbo.Tests.Solving;

namespace Cbo.Tests.Verification;

/// <summary>A move that is best only because the computer's numbers end before a jump makes no equilibrium.</summary>
public class OpenEdgeTests
{
    [Theory]
    [InlineData("-x*(x < 5)", 5, true)]
    [InlineData("-x*(x <= 5)", 5, false)]
    [InlineData("-x*(7*x < 3)", 3.0 / 7, true)]
    [InlineData("-x*(7*x <= 3)", 3.0 / 7, false)]
    [InlineData("x + 9*(1 - sign(x - 2))", 2, true)]
    [InlineData("9*floor(x) - x", 1, true)]
    [InlineData("9*max(1, ceil(x)) - x", 1, false)]
    [InlineData("x >= 5", 5, false)] // flat, so that every move on its side is a best one
    public void An_edge_is_open_if_the_jump_itself_is_on_the_worse_side(string cost, double edge, bool isOpen)
    {
        var solution = Solver.Alone(cost, "min = 0, max = 9").Verify(edge + (cost.Contains("sign") ? 1e-14 : -1e-14));

        Assert.Equal(isOpen ? Verdict.NotFound : Verdict.Equilibrium, solution.Verdict);
        Assert.Equal(isOpen, solution.Reason?.Contains("last digits") == true);
    }

    [Theory]
    [InlineData("if(p < 6, p*q, 0)", "q <= 20 - p", true)]
    [InlineData("if(p < 6, p*q, 0)", "q + p == 20", true)]
    [InlineData("p*q", "q <= if(p < 6, 20 - p, 0)", true)]
    [InlineData("p*q", "q <= if(p <= 6, 20 - p, 0)", false)]
    [InlineData("if(p < 6 and q > 1, p*q, 0)", "q <= 20 - p", true)]
    [InlineData("if(not p > 6, p*q, 0)", "q <= 20 - p", false)]
    [InlineData("if(p < 6, p*q, 0)", "q <= 20 - p', 'p <= 6 - 1e-12", false)]
    public void Other_variables_may_have_to_follow_to_the_edge(string profit, string constraints, bool isOpen)
    {
        var game = Solver.Parse($$"""
            [[players]]
            variables = { p = { min = 0, max = 20 }, q = { min = 0, max = 50 } }
            constraints = ['{{constraints}}']
            maximize = '{{profit}}'
            """);
        var solution = game.Verify(6 - 1e-12, 14);

        Assert.Equal(isOpen ? Verdict.NotFound : Verdict.Equilibrium, solution.Verdict);
        Assert.Equal(isOpen, solution.Reason?.Contains("last digits") == true);
    }

    [Theory]
    [InlineData(10.7721, false)]
    [InlineData(10.7721, true)]
    [InlineData(8.5715, false)] // a tie would cost the first firm next to nothing, but the second much
    [InlineData(8.5715, true)]
    public void Undercutting_by_the_last_digit_is_no_equilibrium(double price, bool hidesFormulas)
    {
        var game = Corpus.Load("traps/bertrand-convex-costs");
        var solution = (hidesFormulas ? new AlteredGame(game) : game).Verify(Math.BitDecrement(price), price);

        Assert.Contains("firm[1] gains by coming ever closer", solution.Reason);
    }

    [Fact]
    public void Firms_with_convex_costs_have_none() =>
        Assert.Equal(Verdict.NotFound, Corpus.Load("traps/bertrand-convex-costs").Solve().Verdict);

    [Fact]
    public void Prices_next_to_a_common_cost_are_one() =>
        Assert.Equal(Verdict.Equilibrium, Corpus.Load("bertrand-homogeneous").Verify(2 + 1e-14, 2 + 2e-14).Verdict);
}
