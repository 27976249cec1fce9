using Cbo.Games;
using Cbo.Model;
using Cbo.Tests.Games;

namespace Cbo.Tests.GameFiles;

public class TableTests
{
    // The formula under test starts at line 2, column 10.
    private const string Transport = """"
        [outputs]
        it = """ FORMULA"""

        [tables]
        plants = { csv = "plants.csv", key = "name" }
        years = { csv = "years.csv", key = "year" }
        hours = { csv = "hours.csv" }
        lines = { csv = "lines.csv" }
        owners = { csv = "owners.csv", key = "owner" }

        [sets]
        towns = ["Oslo", "Bergen"]
        firms = "plants.owner"
        days = "1..n"
        zones = "plants.zone"
        dirty = "g for g in plants if g.fuel == 'coal'"

        [parameters]
        n = "length(hours) - 1"
        freight = { csv = "freight.csv" }
        plain = { csv = "plain.csv" }
        fuel = "'gas'"
        weights = [5, 6, 7]

        [formulas]
        "margin(g)" = "100 - g.unit_cost"
        "burning(k)" = "sum(1 for g in plants if g.fuel == k)"
        "stored(t)" = "if(t == 0, 0, stored(t - 1) + t.load)"

        [[players]]
        name = "firm"
        for = "f in firms"
        variables.q = { for = "g in plants if g.owner == f for m in towns", min = 0, max = "g.unit_cost" }
        maximize = "sum(q[f, g, m] * (margin(g) - freight[g, m]) for g in plants for m in towns if g.owner == f)"
        constraints = ["1 <= q[f, g, 'Oslo'] - q[f, g, 'Bergen'] <= 2 for g in plants if f == g.owner"]
        """";

    private static readonly (string Name, string Text)[] Files =
    [
        ("plants.csv", "name,owner,fuel,Unit cost,zone,note\nNorth,A,coal,10,7,\nSouth,B,gas,20,3,n/a\nEast 2,A,gas,40,7,5\n"),
        ("years.csv", "year,growth\n2030,3\n2020,1\n2025,2\n"),
        ("hours.csv", "load,day\n5,1\n7,1\n11,2\n"),
        ("lines.csv", "plant,hour,flow\nSouth,2,100\nNorth,3,200\nSouth,3,400\n"),
        ("owners.csv", "owner,budget\nB,2\nA,1\n"),
        ("freight.csv", ",Bergen,Oslo\nSouth,1,2\nEast 2,3,4\nNorth,5,6\n"),
        ("plain.csv", "1,2,3\n4,5,6\n"),
    ];

    private static readonly double[] Profile = [1, 2, 4, 8, 16, 32];

    [Fact]
    public void Results_name_every_index()
    {
        var game = Load("0");

        Assert.Equal<Player>([new("firm[A]", 0, 4, true), new("firm[B]", 4, 2, true)], game.Players);
        Assert.Equal(new Variable("q[A,East 2,Bergen]", 0, 40), game.Variables[3]);
        Assert.Equal(-((16 * 78) + (32 * 79)), game.Cost(1, Profile));
    }

    [Fact]
    public void A_chained_constraint_is_one_for_each_comparison()
    {
        var game = Load("0");

        Assert.Equal(6, game.Constraints.Count);
        Assert.Equal(new("1 <= q[f, g, 'Oslo'] - q[f, g, 'Bergen'] (f = A, g = East 2)", 0, false), game.Constraints[2]);
        Assert.Equal(new("q[f, g, 'Oslo'] - q[f, g, 'Bergen'] <= 2 (f = B, g = South)", 1, false), game.Constraints[5]);
        Assert.Equal([17, -18], game.At(Profile).ProblemOf(1).Excesses(16, 32));
    }

    [Theory]
    [InlineData("sum(g.unit_cost for g in plants if g.fuel == 'gas')", 60)]
    [InlineData("sum(g.'Unit cost' for g in plants if g.fuel != fuel)", 10)]
    [InlineData("sum(plants[e.plant].unit_cost * e.flow for e in lines)", 12000)]
    [InlineData("sum(e.plant.owner.budget for e in lines) + sum(f.budget for f in firms)", 8)]
    [InlineData("sum(t * (t.load - hours[t - 1].load) for t in hours if t > 1)", 16)]
    [InlineData("sum(years[y - 5].growth * (y - 2020) for y in years if y > min(years))", 25)]
    [InlineData("sum(weights[t] for t in hours) + sum(d for d in days) + sum(z for z in zones)", 31)]
    [InlineData("margin('East 2') + sum(margin(e.plant) for e in lines) + stored(3)", 333)]
    [InlineData("freight['North', 'Oslo'] + plain[2, 3] + sum(freight['South']) + max(plain)", 21)]
    [InlineData("length(plants) + 10*length(firms) + 100*length(plain) + 1000*length(plain[1])", 3223)]
    [InlineData("length(q) + 10*length(q['B']) + 100*length(dirty)", 112)]
    [InlineData("sum(q) + mean(q['B']) + max(q['A', 'North']) + prod(q['A']) + min(q)", 154)]
    [InlineData("sum(plants.unit_cost) + sum(1 for k in plants.fuel) + sum(g.zone for g in dirty)", 79)]
    [InlineData("sum(t * e.flow for g in plants for t in hours for e in lines if e.hour == t and g == e.plant)", 2000)]
    [InlineData("sum(g.zone * h.unit_cost for g in plants for h in plants if h.zone == g.zone and h != g)", 350)]
    [InlineData("sum(f.budget * q[g.owner, g, 'Oslo'] for f in owners for g in plants if g.owner != f)", 26)]
    [InlineData("sum(d * t.load for d in days for t in hours if t > 1 and hours[t - 1].day == d)", 18)]
    [InlineData("sum(e.flow for g in plants for e in lines if q['A', 'North', 'Oslo'] < e.hour - 1 and e.plant == g)", 600)]
    [InlineData("sum(1 for g in plants if g.note == '') + sum(10 for g in plants if g == 'South')", 11)]
    public void A_formula_over_tables_has_its_value(string formula, double expected) =>
        Assert.Equal(expected, Assert.Single(Load(formula).OutputsAt(Profile)).Value);

    [Theory]
    [InlineData("sum(g.unit_cots for g in plants)", "game.toml:2:16", "Did you mean 'Unit cost'?")]
    [InlineData("sum(g.load for g in plants)", "game.toml:2:16", "has no column 'load'")]
    [InlineData("sum(g.note for g in plants if g.zone == 3)", "plants.csv:3:6", "is not a number")]
    [InlineData("sum(g.fuel == 1 for g in plants)", "plants.csv:2:3", "is not a number")]
    [InlineData("sum(g + 1 for g in plants)", "game.toml:2:14", "'North' is a label, not a number")]
    [InlineData("sum(plants[g.fuel].zone for g in plants)", "plants.csv:2:3", "'plants' has no row")]
    [InlineData("sum(hours[e.flow].load for e in lines)", "lines.csv:2:3", "from 1 to 3")]
    [InlineData("sum(margin(g.owner) for g in plants)", "plants.csv:2:2", "'plants' has no row")]
    [InlineData("sum(hours[t - 1].load for t in hours)", "game.toml:2:20", "'hours' has no row 0 (t = 1)")]
    [InlineData("sum(1 for g in plants if g.fuel == 'cole')", "game.toml:2:45", "Did you mean 'coal'?")]
    [InlineData("burning('gas') + burning('cole')", "game.toml:27:52", "Did you mean 'coal'?")]
    [InlineData("sum(1 for m in towns if m == 'Olso')", "game.toml:2:39", "Did you mean 'Oslo'?")]
    [InlineData("sum(1 for t in hours for e in lines if e.flow == t)", "lines.csv:2:3", "is no row of 'hours'")]
    [InlineData("freight['North', 'Olso']", "game.toml:2:27", "has no column 'Olso'. Did you mean 'Oslo'?")]
    [InlineData("freight['North']", "game.toml:2:10", "a row and a column")]
    [InlineData("q['B', 'North', 'Oslo']", "game.toml:2:17", "q['B', ...] has no index 'North'. Did you mean 'South'?")]
    [InlineData("q['A', 'North']", "game.toml:2:10", "three indexes")]
    [InlineData("plants.zone", "game.toml:2:10", "whole column")]
    [InlineData("sum(g.zone for g in plnts)", "game.toml:2:30", "Did you mean 'plants'?")]
    [InlineData("2*towns", "game.toml:2:12", "is a set")]
    [InlineData("it + 1", "game.toml:2:10", "is an output")]
    [InlineData("1 for g in plants if q[g.owner, g, 'Oslo'] > 0", "game.toml:2:53", "can't depend on a variable")]
    public void A_mistake_points_at_its_cell_or_its_formula(string formula, string place, string cause)
    {
        var error = Assert.Throws<BadInputException>(() => Load(formula));

        Assert.Contains(cause, error.Cause);
        Assert.Equal(place, error.ShortPlace());
    }

    [Fact]
    public void Set_replaces_a_parameter_that_a_table_gave()
    {
        var source = GameFolder.Read(Transport.Replace("FORMULA", "sum(days) + sum(plain) + (fuel == 'coal')"), Files);
        var overrides = new Dictionary<string, string> { ["n"] = "max(hours.load)", ["plain"] = "[[100]]", ["fuel"] = "'coal'" };

        Assert.Equal(167, GameLoader.Compile(source with { Overrides = overrides }).OutputsAt(Profile)[0].Value);
    }

    [Fact]
    public void An_output_is_named_with_its_indexes() => Assert.Equal(
        [new("it[2030,Oslo]", 3), new("it[2030,Bergen]", 6), new("it[2025,Oslo]", 2), new("it[2025,Bergen]", 4)],
        Load("y.growth * q['A', 'North', m] for y in years if y != 2020 for m in towns").OutputsAt(Profile));

    [Fact]
    public void An_id_keeps_its_spelling_and_all_its_digits()
    {
        var game = GameFolder.Load(
            """
            tables.shops = { csv = "shops.csv", key = "id" }
            [[players]]
            for = "s in shops"
            variables.p = {}
            minimize = "p[s] * p[7] * p['90071992547409931']"
            """,
            ("shops.csv", "id,size\n007,1\n90071992547409930,2\n90071992547409931,3\n3a,4\n"));

        Assert.Equal(["p[007]", "p[90071992547409930]", "p[90071992547409931]", "p[3a]"], game.Variables.Select(p => p.Name));
        Assert.Equal(7 * 2 * 5, game.Cost(3, 2, 3, 5, 7));
    }

    [Fact]
    public void A_number_that_could_be_a_row_of_two_tables_is_refused()
    {
        var error = Assert.Throws<BadInputException>(() => GameFolder.Load(
            Play.Duel("sum(t.load for t in 1..2)", "[tables]\nhours = { csv = 'a.csv' }\ncars = { csv = 'a.csv' }"),
            ("a.csv", "load\n1\n2\n")));

        Assert.Contains("1 could be a row of 'hours' or of 'cars'", error.Cause);
    }

    [Fact]
    public void Groups_may_share_a_name_if_their_indexes_do_not_overlap()
    {
        const string Text = """
            tables.firms = { csv = "firms.csv", key = "name" }
            [[players]]
            name = "leader"
            for = "f in firms if f.size > 5"
            variables.q = { min = 1 }
            maximize = "q[f] * (100 - sum(q))"
            [[players]]
            name = "fringe"
            for = "f in firms if f.size <= 5"
            variables.q = { min = 2 }
            minimize = "q[f] * sum(q[k] for k in firms if k != f)"
            """;
        var firms = ("firms.csv", "name,size\nA,5\nB,9\nC,1\n");
        var game = GameFolder.Load(Text, firms);

        Assert.Equal<Variable>([new("q[B]", 1), new("q[A]", 2), new("q[C]", 2)], game.Variables);
        Assert.Equal((-186, 15), (game.Cost(0, 2, 3, 2), game.Cost(2, 2, 3, 3)));
        var error = Assert.Throws<BadInputException>(() => GameFolder.Load(Text.Replace("> 5", ">= 5"), firms));
        Assert.Equal("game.toml:10:11", error.ShortPlace());
        Assert.Contains("q[A]", error.Cause);
    }

    [Fact]
    public void A_group_takes_several_loops() => Assert.Equal(
        ["p[1,2]", "p[1,3]", "p[2,3]"],
        Play.Compile("[[players]]\nname = 'p'\nfor = 'i in 1..3 for j in 1..3 if i < j'\nvariables.x = {}\nminimize = 'x[i, j]'")
            .Players.Select(player => player.Name));

    [Theory]
    [InlineData("s = ['a', 'b', ' a']", "'a' is in this set twice")]
    [InlineData("s = 't'\nt = 's'", "in a circle")]
    [InlineData("s = 'coal, gas'", "Expected an operator")]
    [InlineData("s = 7", "A set is a list")]
    [InlineData("x = [1]", "already the name of a set")]
    public void A_bad_set_is_explained(string sets, string cause) => Assert.Contains(
        cause, Assert.Throws<BadInputException>(() => Play.Compile(Play.Duel("x", $"[sets]\n{sets}"))).Cause);

    private static GameModel Load(string formula) => GameFolder.Load(Transport.Replace("FORMULA", formula), Files);
}
