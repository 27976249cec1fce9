using Cbo.Solving;
using Cbo.Tests.Solving;

namespace Cbo.Tests.Adaptive;

public class LargeGameTests
{
    private const int Firms = 200;

    private static readonly double[] Costs = [.. Enumerable.Range(1, Firms).Select(firm => 10 + (50.0 * firm / Firms))];

    [Theory]
    [InlineData(20, 1e-8)]
    [InlineData(100, 1e-6)]
    public void The_oligopoly_is_solved_with_many_goods(int goods, double squaredDistance)
    {
        var solution = Solver.Load("oligopoly", ("goods", goods)).Solve(threads: 2);

        Assert.Equal(Verdict.Equilibrium, solution.Verdict);
        Assert.InRange(solution.Variance!.Value, 0, squaredDistance);
    }

    [Fact]
    public void A_market_prices_out_its_dearest_firms()
    {
        var price = Root(price => 100 - Costs.Sum(cost => Math.Max(0, price - cost)) - price);

        AssertSolves(Market("q[i]*(100 - supply - cost(i))"), Costs.Select(cost => Math.Max(0, price - cost)));
    }

    [Fact]
    public void A_contest_does_not_collapse_on_the_profile_where_nobody_bids()
    {
        var total = Root(total => Costs.Sum(cost => Math.Max(0, 1 - (cost * total / 100))) - 1);

        AssertSolves(
            Market("100*q[i]/supply - cost(i)*q[i]"), Costs.Select(cost => total * Math.Max(0, 1 - (cost * total / 100))));
    }

    [Fact]
    public void A_shared_cap_gets_its_price()
    {
        var margin = Root(margin => 60 - Costs.Sum(cost => Math.Max(0, margin - cost) / 3));

        var solution = AssertSolves(
            Market("q[i]*(100 - supply - cost(i)) - q[i]^2", "'supply <= 60'"),
            Costs.Select(cost => Math.Max(0, margin - cost) / 3));
        Assert.Equal(40 - margin, solution.Answer.SharedConstraints[0].ShadowPrice!.Value, 1e-6);
    }

    private static string Market(string profit, string constraint = "") => $$"""
        constraints = [{{constraint}}]
        [formulas]
        supply = "sum(q[j] for j in 1..{{Firms}})"
        "cost(j)" = "10 + 50*j/{{Firms}}"
        [[players]]
        name = "firm"
        for = "i in 1..{{Firms}}"
        variables.q = { min = 0, search = [0, 100] }
        maximize = "{{profit}}"
        """;

    private static double Root(Func<double, double> function) =>
        MathNet.Numerics.RootFinding.Bisection.FindRoot(function, 0, 100, 1e-12);

    private static Solution AssertSolves(string game, IEnumerable<double> expected)
    {
        var solution = Solver.Parse(game).Solve(threads: 2);

        Assert.True(solution.Verdict == Verdict.Equilibrium, solution.Reason);
        Assert.Equal(expected, solution.Answer.Profile(), (a, b) => a == 0 ? b == 0 : Math.Abs(a - b) < 1e-6);
        return solution;
    }
}
