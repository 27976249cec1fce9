using Cbo.Games;
using Cbo.Model;
using Cbo.Solving;

namespace Cbo.Tests.Games;

public class GameFileTests
{
    public const string Market = """
        name = "Market"
        constraints = ["sum(q[j] for j in 1..n) <= 150"]

        [parameters]
        n = 3
        cost = [10, 8, 6]
        cap = [5, "2*n"]

        [formulas]
        supply = "sum(q[j] for j in 1..n)"
        price = "100 - supply"
        "spend(j)" = "cost[j]*q[j]"

        [[players]]
        name = "firm"
        for = "i in 1..n"
        variables.q = { min = 0, search = [0, "10*i"] }
        variables.x = { for = "h in 1..2", max = "cap[h]", start = 1, spread = 2, equilibrium = "i + h" }
        maximize = "q[i]*price - spend(i) - sum(x[i, h]^2 for h in 1..2)"
        constraints = ["x[i, h] >= q[i]/h for h in 1..2"]

        [[players]]
        name = "state"
        variables.tax = { min = -inf, max = 1 }
        minimize = "(tax - supply/100)^2"
        constraints = ["2*tax == 1", "q[1] <= 9"]

        [solver]
        seed = 7
        time_limit = 1_0.5
        noise = "isotropic"
        verify = false
        """;

    private static readonly double[] Profile = [10, 1, 2, 20, 3, 4, 30, 5, 6, 0.1];

    [Fact]
    public void Groups_and_vectors_are_written_out_in_order()
    {
        var game = Play.Compile(Market);

        Assert.Equal("Market", game.Name);
        Assert.Equal<Player>(
            [new("firm[1]", 0, 3, true), new("firm[2]", 3, 3, true), new("firm[3]", 6, 3, true), new("state", 9, 1, false)],
            game.Players);
        Assert.Equal(new Variable("q[2]", Min: 0) { Search = (0, 20) }, game.Variables[3]);
        Assert.Equal(new Variable("x[2,2]", Max: 6) { Start = 1, Spread = 2, Equilibrium = 4 }, game.Variables[5]);
        Assert.Equal(new Variable("tax", Max: 1), game.Variables[9]);
    }

    [Fact]
    public void A_maximizers_cost_is_its_objective_negated()
    {
        var game = Play.Compile(Market);

        Assert.Equal(-((20 * 40) - (8 * 20) - 25), game.Cost(1, Profile));
        Assert.Equal(0.25, game.Cost(3, Profile), 1e-15);
    }

    [Fact]
    public void Constraints_are_listed_shared_first_with_one_for_each_index()
    {
        var game = Play.Compile(Market);

        Assert.Equal(9, game.Constraints.Count);
        Assert.Equal(new Constraint("sum(q[j] for j in 1..n) <= 150", null, false), game.Constraints[0]);
        Assert.Equal(new Constraint("x[i, h] >= q[i]/h (i = 2, h = 2)", 1, false), game.Constraints[4]);
        Assert.Equal(new Constraint("2*tax == 1", 3, true), game.Constraints[7]);
    }

    [Fact]
    public void A_constraint_may_be_pasted_in_a_papers_italics() => Assert.Equal(
        "𝑥[𝑖, ℎ] ≥ 0 (i = 1, h = 1)",
        Play.Compile(Market.Replace("x[i, h] >= q[i]/h for h", "𝑥[𝑖, ℎ] ≥ 0 𝑓𝑜𝑟 ℎ")).Constraints[1].Text);

    [Fact]
    public void A_player_sees_the_constraints_that_its_move_affects()
    {
        var evaluated = Play.Compile(Market).At(Profile);

        Assert.Equal(new ConstraintValue(-90, 150), evaluated.ValueOf(0));
        Assert.Equal(new ConstraintValue(6, 10), evaluated.ValueOf(4));
        Assert.Equal([0, 3, 4], evaluated.ProblemOf(1).Constraints.ToArray());
        Assert.Equal([-106, 3, 0], evaluated.ProblemOf(1).Excesses(4, 1, 2));
        Assert.Equal([7], evaluated.ProblemOf(3).Constraints.ToArray());
    }

    [Fact]
    public void Members_of_a_group_may_differ_in_size()
    {
        var game = Play.Compile("""
            [[players]]
            name = "owner"
            for = "i in 2..3"
            variables.x = { for = "h in 0..i - 2" }
            minimize = "sum(x[i, h] for h in 0..length(x[i]) - 1)"
            """);

        Assert.Equal(["x[2,0]", "x[3,0]", "x[3,1]"], game.Variables.Select(variable => variable.Name));
        Assert.Equal(6, game.Cost(1, 1, 2, 4));
    }

    [Fact]
    public void Set_replaces_a_parameter_with_a_number_a_list_or_a_formula()
    {
        var game = Play.Compile(Market, ("n", "2"), ("cost", "[1, n/4]"));

        Assert.Equal(3, game.Players.Count);
        Assert.Equal(4, game.Variables[2].Max);
        Assert.Equal(-((20 * 70) - 10), game.Cost(1, 10, 0, 0, 20, 0, 0, 0));
    }

    [Theory]
    [InlineData("cots", "1", "--set cots=1: The game has no parameter 'cots'. Did you mean 'cost'?")]
    [InlineData("price", "1", "--set price=1: The game has no parameter 'price'. The choices are n, cost, cap.")]
    [InlineData("n", "three", "--set n=three: Unknown name 'three'.")]
    [InlineData("n", "cap[2]", "circle")]
    [InlineData("n", "2,5", "Write decimals with a point")]
    [InlineData("n", "4", "test.toml:12:20: 'cost' has no index 4 (j = 4)")]
    public void A_bad_override_is_explained(string name, string value, string message) =>
        Assert.Contains(message, Assert.Throws<BadInputException>(() => Play.Compile(Market, (name, value))).Message);

    [Fact]
    public void The_solver_table_changes_the_defaults() => Assert.Equal(
        new SolverSettings { Seed = 7, TimeLimitSeconds = 10.5, Noise = NoiseKind.Isotropic, Verify = false },
        GameLoader.ReadSettings(new GameSource("test.toml", Market)));

    [Theory]
    [InlineData("[parameters]", "[paramters]", "4:2", "Did you mean 'parameters'?")]
    [InlineData("maximize", "maximise", "19:1", "Did you mean 'maximize'?")]
    [InlineData("search =", "serach =", "17:26", "Did you mean 'search'?")]
    [InlineData("seed", "sead", "29:1", "Did you mean 'seed'?")]
    [InlineData("seed = 7", "seed = -7", "29:8", "seed must be a whole number")]
    [InlineData("n = 3", "n = 3\nn = 4", "6:1", "given twice")]
    [InlineData("n = 3", "n = 3,5", "5:6", "with a point")]
    [InlineData("n = 3", "n = true", "5:5", "Expected a number")]
    [InlineData("n = 3", "n = nan", "5:5", "not a number")]
    [InlineData("n = 3", "n = 'q[1]'", "5:6", "can't be used in a parameter")]
    [InlineData("n = 3", "unit-cost = 3", "5:1", "can't be a name")]
    [InlineData("n = 3", "n = 3\nconstraints = ['q[1] <= 1']", "6:1", "top of the file")]
    [InlineData("\"Market\"", "“Market”", "1:8", "straight quotes")]
    [InlineData("\"100 - supply\"", "supply", "11:9", "in quotes")]
    [InlineData("\"100 - supply\"", "\"\\u03b1\\t- supply\"", "11:10", "Unknown name 'α'")]
    [InlineData("\"100 - supply\"", "\"\\u0031\\t- suply\"", "11:20", "Did you mean 'supply'?")]
    [InlineData("\"100 - supply\"", "\"\"\"\n100 \\\n\n   - suply\"\"\"", "14:6", "Did you mean 'supply'?")]
    [InlineData("100 - supply", "100 - q[i]", "11:18", "\"price(i)\"")]
    [InlineData("sum(q[j] for j in 1..n)\"\n", "price\"\n", "11:16", "supply -> price -> supply")]
    [InlineData("variables.tax", "variables.cost", "24:11", "already the name of a parameter")]
    [InlineData("\"state\"", "\"firm\"", "23:8", "Two [[players]] tables")]
    [InlineData("min = -inf", "min = 2", "24:25", "No number fits 'tax'")]
    [InlineData("min = -inf", "min = 'q[1]'", "24:26", "can't depend on a variable")]
    [InlineData("[0, \"10*i\"]", "[20, \"10*i\"]", "17:36", "search range of 'q[1]'")]
    [InlineData("minimize = \"(tax - supply/100)^2\"", "", "23:1", "maximize or minimize")]
    [InlineData("2*tax == 1", "2*tax < 1", "26:23", "<=, >= or ==")]
    [InlineData("x[i, h]^2", "x[h]^2", "19:41", "two indexes")]
    [InlineData("i in 1..n", "1..n", "16:8", "'j in 1..n'")]
    public void A_mistake_is_named_with_its_line_and_column(string right, string wrong, string place, string cause)
    {
        var source = new GameSource("test.toml", Market.Replace(right, wrong));

        var error = Assert.Throws<BadInputException>(() => (GameLoader.Compile(source), GameLoader.ReadSettings(source)));

        Assert.StartsWith($"test.toml:{place}: ", error.Message);
        Assert.Contains(cause, error.Cause);
    }
}
