using Cbo.Solving;
using Cbo.Tests.Solving;

namespace Cbo.Tests.Proofs;

/// <summary>A proof is of the formula as written, also where rounding has changed a constant or a rivals' total.</summary>
public class RoundingTests
{
    // In exact arithmetic each of these costs falls by 1 or more from x = 0 to x = 1. As computed, none does.
    [Theory]
    [InlineData("x^2 - 2*x*((1e16 + 1) - 1e16)")]
    [InlineData("x^2 - 2*x*lost")]
    [InlineData("x^2 - 2*x*(same(0) + same(lost))")]
    [InlineData("x^2 - 2*x*(down(2, 0) + down(2, lost))")]
    [InlineData("x^2 - 2*x*sum(lost for k in 1..3)")]
    [InlineData("x^2 - 2*x*if(lost > 0.5, 1, 0)")]
    [InlineData("x^2 - 2*x*if(lost, 1, 0)")]
    [InlineData("x^2 - 2*x*floor(lost)")]
    [InlineData("x^2 - 1e17*x*(1 - 3*(1/3)^(1 + 1e-16))")]
    [InlineData("x^2 + 1e40*(x*sqrt(2 + 1e-31) - x*sqrt(2 + 2e-31))")]
    [InlineData("x^2 - 2*x*((1e16 + y) - 1e16)")]
    [InlineData("x^2 - 2*x*if(1e16 + y > 1e16, 1, 0)")]
    [InlineData("x^2 - 2*x*exp(-800*y)*1e300*1e50")]
    [InlineData("1 - cos(8*x) + x^2 - 9*x*((1e16 + y) - 1e16)")]
    [InlineData("1 - cos(8*x) + x^2 - 9*x*lost")]
    public void A_gain_that_rounding_hides_is_not_proved_away(string cost) => Assert.False(Verify(cost).Proved);

    [Theory]
    [InlineData("(x + 1/3)^2*(0.1 + 0.2)")]
    [InlineData("(x + y/3 + 0.1*y)^2")]
    [InlineData("(x + 1)^(4/3)*exp(lgamma(4.5))*atan2(1, -2)*mod(0.7, 0.3)")]
    [InlineData("x^2*round(2.5)*if(1/3 <= 1/3 and 0.1*3 < 1, 1, -1)")]
    [InlineData("x^2 + x*down(50, 1/3)")]
    public void Ordinary_rounding_leaves_a_proof_standing(string cost) => Assert.True(Verify(cost).Proved);

    [Theory]
    [InlineData("(1e16 + 3 - 1e16)", false)]
    [InlineData("(12/3)", true)]
    [InlineData("(0.4/0.1)", true)]
    [InlineData("(0.1*40)", true)]
    public void The_weights_of_a_sum_over_links_keep_their_errors(string four, bool isProved)
    {
        var game = Solver.Parse($$"""
            [parameters]
            owner = [2, 1]
            [[players]]
            for = "i in 1..2"
            variables.x = { min = 0, max = 9 }
            minimize = "(x[i] + 3 - sum({{four}}*x[j] for j in 1..2 if owner[j] == i))^2"
            """);

        Assert.Equal(isProved, game.Verify(1, 1).Proved);
    }

    [Fact]
    public void A_recurrence_that_branches_on_rounded_numbers_stays_small()
    {
        var game = Solver.Parse("""
            [formulas]
            "worth(t, s)" = "if(t == 40, s, (worth(t + 1, s*1.1) + worth(t + 1, s*0.9))/2)"
            [[players]]
            variables.x = { min = 0, max = 9 }
            minimize = "(x - worth(0, 3))^2"
            """);

        Assert.Equal(3, game.Solve().Answer["x"], 1e-6);
    }

    private static Solution Verify(string cost) => Solver.Parse($$"""
        [parameters]
        lost = "(1e16 + 1) - 1e16"
        [formulas]
        "same(a)" = "a"
        "down(t, a)" = "if(t == 0, a, down(t - 1, a*0.9)/0.9)"
        [[players]]
        variables.x = { min = 0, max = 1 }
        minimize = "{{cost}}"
        [[players]]
        variables.y = { min = 0, max = 2 }
        minimize = "(y - 1)^2"
        """).Verify(0, 1);
}
