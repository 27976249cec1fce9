using Cbo.Tests.Games;

namespace Cbo.Tests.Formulas;

public class FormulaTests
{
    private const string Names = """
        [parameters]
        n = 4
        list = [10, 20, "10*3", 40]
        rows = [[1, 2], [3, 4, 5]]
        α = −0.5
        "coût" = 7
        [formulas]
        twice = "2*later"
        later = "x + y"
        "gap(a, x)" = "a - x"
        """;

    [Theory]
    [InlineData("1 + 2*x - y/4", 6.5)]
    [InlineData("x - y - 1", 0)]
    [InlineData("12/x/y*5", 10)]
    [InlineData("-x^2", -9)]
    [InlineData("y^x^2", 512)]
    [InlineData("y**-x", 0.125)]
    [InlineData("2*-x - -y + +1", -3)]
    [InlineData("(-x)^3 + x^0", -26)]
    [InlineData("(x + 1)^0.5 + (x + 1)^1.5", 10)]
    [InlineData("1.5e1 + .5 + 25E-2*x", 16.25)]
    [InlineData("(x > y) + (x >= 3) + (x < 3) + (x <= y) + (x == 3) + (x != 3)", 3)]
    [InlineData("x > 1 and y > 5 or not x == y", 1)]
    [InlineData("x and y", 1)]
    [InlineData("if(x > y, x, y) + if(x < y, 100, 0)", 3)]
    [InlineData("abs(y - x) + sign(y - x) + sign(x - 3) + floor(-x/2)", -2)]
    [InlineData("log(exp(x)) + sqrt(x*x)", 6)]
    [InlineData("sin(pi/2*x) + cos(π*x) + tan(pi/12*x) + tanh(x - 3)", -1)]
    [InlineData("min(x, y, 7) + max(x, y)", 5)]
    [InlineData("sum(list[j]*x for j in 1..n)", 300)]
    [InlineData("prod(x + j for j in -1..1)", 24)]
    [InlineData("mean(list[j] for j in 1..n if j != 1)", 30)]
    [InlineData("mean(j for j in 1..n if j >= x)", 3.5)]
    [InlineData("max(j*x for j in 1..n if j < n) + min(j - x for j in 2..n-1)", 8)]
    [InlineData("sum(x for j in 1..0) + prod(x for j in 5..1)", 1)]
    [InlineData("sum(rows[j, k] for j in 1..length(rows) for k in 1..length(rows[j]))", 15)]
    [InlineData("mean(rows[j][k] for j in 1..2 for k in 1..length(rows[j]))", 3)]
    [InlineData("sum(if(j > 1, list[j - 1], x) for j in 1..n)", 63)]
    [InlineData("sum(1 for j in 1..n if j > 1 and list[j - 1] > 15)", 2)]
    [InlineData("sum(list) + mean(list) + min(list) + max(rows) + prod(rows[2]) + sum(rows)", 215)]
    [InlineData("exp(logsumexp(log(j*x) for j in 1..n))", 30)]
    [InlineData("logsumexp(1000*x, 1000*x) - log(2) + logsumexp(-1000*y for j in 1..1)", 1000)]
    [InlineData("logsumexp(1000*j*x for j in 1..n if j >= x)", 12000)]
    [InlineData("exp(logsumexp(j for j in 1..n if j > 10*x))", 0)]
    [InlineData("sum(j for j in 1..n if list[j] == 10*x) + sum(j*k for k in 2..3 for j in 1..n if list[j] == 10*k)", 16)]
    [InlineData("('a' == ‘a’) + ('a' != \"it's\") + ('2' == y)", 3)]
    [InlineData("twice + gap(x, 1)", 12)]
    [InlineData("if(x > 0, 1, log(-x))", 1)]
    [InlineData("α × x − coût ÷ 2\u00A0+ y·x²\n  + (x ≥ y) + y⁻¹", 14.5)]
    [InlineData("２＊（x＋y）— 1", 9)]
    [InlineData("cou\u0302t * 𝑥", 21)]
    public void A_formula_has_its_mathematical_value(string formula, double expected) =>
        Assert.Equal(expected, Play.Compile(Play.Duel(formula, Names)).Cost(0, 3, 2), 1e-12);

    [Theory]
    [InlineData("min(log(-x), 1)")]
    [InlineData("max(1, log(-x))")]
    [InlineData("max(x, log(-y))")]
    [InlineData("log(-x) < 1")]
    [InlineData("log(-x) != 1")]
    [InlineData("not log(-x)")]
    [InlineData("sign(log(-x))")]
    [InlineData("if(log(-x), 1, 2)")]
    [InlineData("x + log(-y)")]
    [InlineData("x + 1/(y - 2)")]
    public void An_undefined_part_makes_the_cost_undefined_and_leaves_the_offset_finite(string formula)
    {
        var problem = Play.Compile(Play.Duel(formula)).At([3, 2]).ProblemOf(0);

        Assert.Equal(double.NaN, problem.MoveCost(3));
        Assert.True(double.IsFinite(problem.CostOffset));
    }

    [Theory]
    [InlineData("x^2 + 1e30", 1e30, 9)]
    [InlineData("-(1e30*y - x^2)", -2e30, 9)]
    [InlineData("5*(x^2 + y) + 1", 11, 45)]
    [InlineData("(x + y)/10", 0.2, 0.3)]
    [InlineData("y^2", 4, 0)]
    [InlineData("(x + y)^2", 0, 25)]
    public void Terms_that_the_player_cannot_influence_are_the_offset(string formula, double offset, double cost)
    {
        var problem = Play.Compile(Play.Duel(formula)).At([0, 2]).ProblemOf(0);

        Assert.Equal((offset, cost), (problem.CostOffset, problem.MoveCost(3)));
    }

    [Fact]
    public void A_root_of_a_difference_of_equal_squares_is_zero()
    {
        var game = Play.Compile(Play.Duel("sqrt(y^2 - x^2)"));

        Assert.All([0.1, 0.3, 0.7, 1.1], r => Assert.Equal(0, game.Cost(0, r, r)));
    }

    [Fact]
    public void A_name_that_the_file_defines_wins_over_a_built_in_one()
    {
        var text = Play.Duel("exp(x) + pi + max*max(1, y)", "[parameters]\npi = 1\nmax = 4\n[formulas]\n'exp(t)' = 't + 100'");

        Assert.Equal(103 + 1 + 8, Play.Compile(text).Cost(0, 3, 2));
    }

    [Theory]
    [InlineData("x + 2x", "4:21", "write 2*x")]
    [InlineData("x y", "4:18", "write x*y")]
    [InlineData("2(x + 1)", "4:17", "write 2*(")]
    [InlineData("x(y + 1)", "4:16", "x*(...)")]
    [InlineData("1 + αx", "4:20", "write α*x")]
    [InlineData("[x + 1]^2", "4:16", "Group with round")]
    [InlineData("√x", "4:16", "sqrt(x)")]
    [InlineData("x +", "4:19", "the formula ends")]
    [InlineData("x + * y", "4:20", "not '*'")]
    [InlineData("", "4:16", "empty")]
    [InlineData("(x + (y)", "4:16", "never closed")]
    [InlineData("x + y)", "4:21", "closes nothing")]
    [InlineData("list[1)", "4:22", "does not match")]
    [InlineData("0,5*x", "4:17", "with a point")]
    [InlineData("x = y", "4:18", "==")]
    [InlineData("0 < x < 1", "4:22", "chained")]
    [InlineData("1e999*x", "4:16", "finite")]
    [InlineData("x +\n   twcie", "5:4", "Did you mean 'twice'?")]
    [InlineData("sqtr(x)", "4:16", "Did you mean 'sqrt'?")]
    [InlineData("Log(x)", "4:16", "Did you mean 'log'?")]
    [InlineData("if(1, x, nothing)", "4:25", "Unknown name 'nothing'")]
    [InlineData("exp(x, y)", "4:16", "one argument")]
    [InlineData("gap(x)", "4:16", "gap(a, x)")]
    [InlineData("sum(2*x)", "4:16", "takes a list, or a range")]
    [InlineData("sum(x)", "4:20", "Is a 'for' missing?")]
    [InlineData("sum(x for j in list)", "4:31", "1..length(list)")]
    [InlineData("sum(x for j in [1, 2])", "4:31", "under [sets]")]
    [InlineData("x + 'coal'", "4:20", "is a label, not a number")]
    [InlineData("x' + y", "4:17", "never closed")]
    [InlineData("x 'a b'", "4:18", "not 'a b'")]
    [InlineData("n.cost", "4:18", "No table has a column 'cost'")]
    [InlineData("sum(x for j in 1, n)", "4:32", "Expected '..'")]
    [InlineData("summ(x for j in 1..n)", "4:16", "Did you mean 'sum'?")]
    [InlineData("list*x", "4:16", "needs an index")]
    [InlineData("n[1]", "4:18", "takes no index")]
    [InlineData("x[1]", "4:16", "takes no index")]
    [InlineData("list[0]", "4:21", "from 1 to 4")]
    [InlineData("sum(list[j + 1] for j in 1..n)", "4:25", "no index 5 (j = 4)")]
    [InlineData("list[1.5]", "4:21", "whole number")]
    [InlineData("list[x]", "4:21", "can't depend on a variable")]
    public void A_mistake_is_named_with_its_line_and_column(string formula, string place, string cause)
    {
        var error = Assert.Throws<BadInputException>(() => Play.Compile(Play.Duel(formula, Names)));

        Assert.StartsWith($"test.toml:{place}: ", error.Message);
        Assert.Contains(cause, error.Cause);
    }
}
