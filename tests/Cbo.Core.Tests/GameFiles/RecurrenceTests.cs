using Cbo.Tests.Games;

namespace Cbo.Tests.GameFiles;

public class RecurrenceTests
{
    private const string Formulas = """
        [formulas]
        "stock(t)" = "if(t == 0, y, stock(t - 1) + x)"
        "value(t)" = "if(t > 5000, 0, x + value(t + 1))"
        "even(t)" = "if(t == 0, 0, odd(t - 1) + x)"
        "odd(t)" = "even(t - 1) + y"
        "fibonacci(t)" = "if(t <= 2, x, fibonacci(t - 1) + fibonacci(t - 2))"
        "heat(t)" = "if(t == 0, 0, heat(t - 1) + stock(5000 - t) - stock(4999 - t + 1) + y)"
        "pool(t)" = "if(t == 0, x, mean(pool(t - 1) + k for k in 1..3))"
        first = "again(0)"
        "again(t)" = "if(t == 0, x, again(t - 1) + first)"
        "loop(t)" = "if(t == 3, loop(1), loop(t + 1))"
        "down(t)" = "list[t] + down(t - 1)"
        "endless(t)" = "endless(t - 1) + x"
        [parameters]
        list = [1, 2]
        """;

    [Theory]
    [InlineData("stock(5000)", 15_002)]
    [InlineData("value(1)", 15_000)]
    [InlineData("even(5000)", 12_500)]
    [InlineData("fibonacci(70)", 3 * 190_392_490_709_135.0)]
    [InlineData("heat(5000)", 10_000)]
    [InlineData("1 + 2*(3 + pool(2000))", 8013)]
    [InlineData("again(3)", 12)]
    public void A_recurrence_of_thousands_of_periods_fits_a_small_stack(string formula, double expected)
    {
        var cost = double.NaN;
        Exception? error = null;
        var thread = new Thread(
            () => error = Record.Exception(() => cost = Play.Compile(Play.Duel(formula, Formulas)).Cost(0, 3, 2)), 1 << 20);
        thread.Start();
        thread.Join();

        Assert.Null(error);
        Assert.Equal(expected, cost);
    }

    [Theory]
    [InlineData("loop(0)", "in a circle: loop(1) -> loop(2) -> loop(3) -> loop(1).")]
    [InlineData("down(2)", "It is reached by down(2) -> down(1) -> down(0).")]
    [InlineData("endless(2)", "endless(2) -> endless(1) -> endless(0) -> ... -> ")]
    public void One_that_never_ends_shows_its_chain(string formula, string chain)
    {
        var error = Assert.Throws<BadInputException>(() => Play.Compile(Play.Duel(formula, Formulas)));

        Assert.Contains(chain, error.Cause);
        Assert.NotNull(error.Place);
    }

    [Fact]
    public void A_parameter_that_needs_itself_through_a_formula_is_a_circle() => Assert.Contains(
        "'a' is defined in a circle",
        Assert.Throws<BadInputException>(
            () => Play.Compile(Play.Duel("x", "[parameters]\na = 'f(1)'\n[formulas]\n'f(t)' = 'a + t'"))).Cause);
}
