using Cbo.Model;
using Cbo.Solving;
using Cbo.Sweeps;

namespace Cbo.Core.Tests.Sweeps;

public sealed class GridTests
{
    [Theory]
    [InlineData("1, 2,5", "1 2 5")]
    [InlineData("-2..1", "-2 -1 0 1")]
    [InlineData("lin:0:0.5:6", "0 0.1 0.2 0.3 0.4 0.5")]
    [InlineData("lin:-0.3:0.2:6", "-0.3 -0.2 -0.1 0 0.1 0.2")]
    [InlineData("lin:3:1:3", "3 2 1")]
    [InlineData("lin:7:9:1", "7")]
    [InlineData("log:1e-2:100:5", "0.01 0.1 1 10 100")]
    [InlineData("[1,2],[3,4],max(1,2)/3", "[1,2] [3,4] max(1,2)/3")]
    public void Values_are_spelt_as_people_would(string text, string expected) =>
        Assert.Equal(expected, string.Join(' ', ValuesOf(Levels.Parse(text, whole: false))));

    [Fact]
    public void A_range_of_a_whole_setting_is_rounded() =>
        Assert.Equal(["10", "32", "100"], ValuesOf(GridOf(new([new("solver.particles", "log:10:100:3")])).Axes[0].Levels));

    [Theory]
    [InlineData("spread", "1,,2", "A value is missing")]
    [InlineData("spread", "lin:0:1", "lin:FROM:TO:COUNT")]
    [InlineData("spread", "lin:0:x:3", "'x' is not a number")]
    [InlineData("spread", "lin:0:1:2.5", "COUNT must be")]
    [InlineData("spread", "log:-3:3:7", "not their exponents")]
    [InlineData("spread", "1..1e12", "1,000,000,000,000 cells, more than the limit of 100,000,000")]
    [InlineData("spread", "1,abc", "abc")]
    [InlineData("spred", "1,2", "Did you mean 'spread'?")]
    [InlineData("alpha", "1,2", "Did you mean 'solver.alpha'?")]
    [InlineData("solver.alfa", "1,2", "no setting 'solver.alfa'")]
    [InlineData("solver.alpha", "1,big", "not 'big'")]
    [InlineData("solver.noise", "1,2", "anisotropic or isotropic")]
    [InlineData("solver.equilibria", "1,2", "no effect")]
    public void A_mistake_that_would_spoil_every_cell_is_refused(string name, string values, string cause) =>
        Assert.Contains(cause, Assert.Throws<BadInputException>(() => GridOf(new([new(name, values)])).Check()).Message);

    [Fact]
    public void The_limit_holds_for_the_product_of_names_and_repeats()
    {
        var square = new Sweep([new("spread", "1..10000"), new("instance", "1..10000")]);

        Assert.Equal(Grid.MaxRows, GridOf(square).Rows);
        Assert.Throws<BadInputException>(() => GridOf(square with { Repeats = 2 }));
        Assert.Throws<BadInputException>(() => GridOf(new([.. Enumerable.Repeat(new Varied("spread", "1..1e8"), 50)])));
    }

    [Fact]
    public void The_last_name_changes_fastest_and_scenarios_slowest()
    {
        var grid = GridOf(new([new("spread", "1,2"), new("solver.steps", "5,6,7")])
        {
            Scenarios = new(["few", "many"], [new("players", ["2", "9"])]),
            Repeats = 2,
        });

        var (game, settings) = grid.RequestOf(15);

        Assert.Equal((24, 7, 1), (grid.Rows, grid.CellOf(15), grid.RepeatOf(15)));
        Assert.Equal(("9", "1", 6), (game.Overrides["players"], game.Overrides["spread"], settings.Steps));
        Assert.Equal(4, Enumerable.Range(0, grid.Rows).Select(grid.GameOf).Distinct().Count());
    }

    [Fact]
    public void Seeds_differ_by_cell_unless_shared_and_more_repeats_leave_the_first_ones_alone()
    {
        static ulong[] Seeds(Grid grid) => [.. Enumerable.Range(0, grid.Rows).Select(grid.SeedOf)];
        var sweep = new Sweep([new("spread", "1..500")]) { Repeats = 2 };

        Assert.Equal(1000, Seeds(GridOf(sweep)).Distinct().Count());
        Assert.Empty(Seeds(GridOf(sweep)).Intersect(Seeds(GridOf(sweep, seed: 1))));
        Assert.Equal(Seeds(GridOf(sweep with { Repeats = 1 })), Seeds(GridOf(sweep)).Where((_, row) => row % 2 == 0));
        Assert.Equal(2, Seeds(GridOf(sweep with { SameSeed = true })).Distinct().Count());
        Assert.Equal([4ul, 5ul], Seeds(GridOf(new([new("solver.seed", "4..5")]))));
        Assert.All(Seeds(GridOf(sweep)), seed => Assert.InRange(seed, 0ul, 999_999_999_999_999ul));
    }

    internal static Grid GridOf(Sweep sweep, ulong seed = 0)
    {
        var settings = new SolverSettings { Method = MethodKind.Paper, Verify = false, Particles = 20, Steps = 10, Seed = seed };
        return new(new(new GameSource("rastrigin", null), settings) { Sweep = sweep });
    }

    private static IEnumerable<string> ValuesOf(Levels levels) =>
        Enumerable.Range(0, levels.Count).Select(level => levels[level]);
}
