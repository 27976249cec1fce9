using Cbo.Model;
using Cbo.Tests.Solving;

namespace Cbo.Tests.GameFiles;

public sealed class DiscreteVariableTests
{
    [Theory]
    [InlineData("integer = true, min = -0.5, max = 2.9", "0 1 2")]
    [InlineData("values = [4, '5/2', 0, 4]", "0 2.5 4")]
    [InlineData("values = 'list', min = 15", "20 30")]
    [InlineData("values = 'grid[2]'", "3 4")]
    [InlineData("values = 'days'", "1 2 3")]
    public void A_variable_has_the_members_within_its_bounds(string variable, string members)
    {
        var domain = Domain.AllOf(GameOf(variable, "x"))[0];

        var listed = Enumerable.Range(0, (int)domain.Count)
            .Select(rank => FormattableString.Invariant($"{domain.Step(domain.Min, rank)}"));
        Assert.Equal(members, string.Join(' ', listed));
    }

    [Theory]
    [InlineData("list[x]", 20)]
    [InlineData("list[x + 1]", 30)]
    [InlineData("grid[x, 1]", 3)]
    [InlineData("grid[3 - x][x]", 2)]
    [InlineData("if(x > 1, list[x - 1], 0)", 10)]
    [InlineData("sum(grid[k, x] for k in 1..2)", 6)]
    [InlineData("twice(x)", 40)]
    public void A_discrete_variable_picks_from_a_list(string objective, double atTwo) =>
        Assert.Equal(atTwo, GameOf("values = [1, 2]", objective).Verify(2).Answer.Players[0].Objective);

    [Theory]
    [InlineData("integer = true, min = 0.2, max = 0.8", "x", "No number fits 'x': it must be a whole number")]
    [InlineData("values = [1, 2], min = 3", "x", "it must be one of 1, 2")]
    [InlineData("values = []", "x", "needs at least one value")]
    [InlineData("values = [inf]", "x", "must be finite")]
    [InlineData("values = 3", "x", "values is a list")]
    [InlineData("values = 'lisst'", "x", "Unknown name 'lisst'")]
    [InlineData("values = ['x']", "x", "can't depend on a variable")]
    [InlineData("values = [1], integer = true", "x", "not both")]
    [InlineData("integer = 'yes'", "x", "true or false")]
    [InlineData("stage = 3", "x", "at most two stages")]
    [InlineData("min = 1, max = 3", "list[x]", "An index can't depend on a variable")]
    [InlineData("values = [0, 1]", "list[x]", "'list' has no index 0")]
    [InlineData("integer = true, min = 1", "list[x]", "'list' has no index 4")]
    [InlineData("values = [1, 2.5]", "list[x]", "must be a whole number, not 2.5")]
    [InlineData("values = [1, 2]", "grid[x]", "needs another index")]
    public void A_mistake_is_named_and_placed(string variable, string objective, string cause)
    {
        var error = Assert.Throws<BadInputException>(() => GameOf(variable, objective));

        Assert.Contains(cause, error.Cause);
        Assert.NotNull(error.Place);
    }

    [Fact]
    public void A_continuous_variable_is_no_index_beside_a_discrete_one_either() => Assert.Contains(
        "only on variables that have integer = true",
        Assert.Throws<BadInputException>(() => GameOf("integer = true }\nvariables.y = { min = 1", "list[x + y]")).Cause);

    private static GameModel GameOf(string variable, string objective) => Solver.Parse($$"""
        [sets]
        days = "1..3"
        [parameters]
        list = [10, 20, 30]
        grid = [[1, 2], [3, 4]]
        [formulas]
        "twice(k)" = "2*list[k]"
        [[players]]
        variables.x = { {{variable}} }
        maximize = "{{objective}}"
        """);
}
