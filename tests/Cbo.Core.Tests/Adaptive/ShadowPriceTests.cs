using Cbo.Solving;
using Cbo.Tests.Solving;

namespace Cbo.Tests.Adaptive;

public class ShadowPriceTests
{
    // The gain 10x - x² has the slope 10 - 2x, which is divided by the slope of the constraint's left side.
    [Theory]
    [InlineData("x <= 2", 6)]
    [InlineData("4*x <= 8", 1.5)]
    [InlineData("2 >= x", 6)]
    [InlineData("x >= 7", 4)]
    [InlineData("x^2 <= 4", 1.5)]
    [InlineData("abs(x - 1) <= 1", 6)]
    [InlineData("x == 2", 6)]
    [InlineData("x == 7", -4)]
    [InlineData("x <= 8", 0)]
    public void A_price_is_the_gain_from_easing_an_own_or_a_shared_constraint(string constraint, double price)
    {
        foreach (var objective in (string[])["maximize = '10*x - x^2'", "minimize = 'x^2 - 10*x'"])
        {
            var player = $"[[players]]\nvariables.x = {{ min = 0, max = 20 }}\n{objective}\n";
            var constraints = $"constraints = ['{constraint}']\n";

            AssertPrices([price], Solver.Parse(player + constraints).Solve().Answer.Players[0].Constraints);
            AssertPrices([price], Solver.Parse(constraints + player).Solve().Answer.SharedConstraints);
        }
    }

    [Fact]
    public void An_own_price_is_net_of_the_shared_one()
    {
        // At (3, 1) the marginal profits are 3 and 7. The first is the shared price, and the capacity earns the rest.
        var answer = Solver.Parse("""
            constraints = ["x + y <= 4", "x - y <= 9"]
            [[players]]
            variables.x = { min = 0 }
            maximize = "x*(10 - x - y)"
            constraints = ["y <= 5", "x <= 6"]
            [[players]]
            variables.y = { min = 0 }
            maximize = "y*(12 - x - y)"
            constraints = ["y <= 1"]
            """).Solve().Answer;

        AssertPrices([3, 0], answer.SharedConstraints);
        AssertPrices([0, 0], answer.Players[0].Constraints);
        AssertPrices([4], answer.Players[1].Constraints);
    }

    [Fact]
    public void Repeated_constraints_divide_their_price()
    {
        var game = Solver.Parse("[[players]]\nvariables.x = {}\nmaximize = '10*x - x^2'\nconstraints = ['x <= 2', '2*x <= 4']");
        var prices = game.Solve().Answer.Players[0].Constraints.Select(constraint => constraint.ShadowPrice!.Value).ToArray();

        Assert.Equal(6, prices[0] + (2 * prices[1]), 1e-7);
        Assert.All(prices, price => Assert.InRange(price, 0, 6 + 1e-7));
    }

    private static void AssertPrices(double[] expected, IEnumerable<ConstraintAnswer> constraints) => Assert.Equal(
        expected, constraints.Select(constraint => constraint.ShadowPrice ?? double.NaN), (a, b) => Math.Abs(a - b) < 1e-7);
}
