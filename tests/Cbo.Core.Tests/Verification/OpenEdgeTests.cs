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
    [InlineData(false)]
    [InlineData(true)]
    public void Undercutting_by_the_last_digit_is_no_equilibrium(bool hidesFormulas)
    {
        var game = Corpus.Load("traps/bertrand-convex-costs");
        var solution = (hidesFormulas ? new AlteredGame(game) : game).Verify(Math.BitDecrement(10.7721), 10.7721);

        Assert.Contains("firm[1] gains by coming ever closer", solution.Reason);
    }

    [Fact]
    public void Firms_with_convex_costs_have_none() =>
        Assert.Equal(Verdict.NotFound, Corpus.Load("traps/bertrand-convex-costs").Solve().Verdict);

    [Fact]
    public void Prices_next_to_a_common_cost_are_one() =>
        Assert.Equal(Verdict.Equilibrium, Corpus.Load("bertrand-homogeneous").Verify(2 + 1e-14, 2 + 2e-14).Verdict);
}
