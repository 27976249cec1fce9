namespace Cbo.Node.Tests.Commands;

public sealed class TableFlagTests : Sandbox
{
    private const string Game = """
        tables.plants = { csv = "absent.csv", key = "name" }
        parameters.extra = { csv = "absent.csv", column = "extra" }
        parameters.weight = [[1]]

        [[players]]
        for = "g in plants"
        variables.q = { min = 0, max = 9 }
        minimize = "(q[g] - g.cost*weight[g, 'w'] - extra[1])^2"
        """;

    private const string Plants = """{"columns": ["name", "cost"], "data": [["12%", 1], ["007", 2], ["Total", 3]]}""";

    private const string Weight = """{"columns": ["w"], "index": ["Total", 7, "12%"], "data": [[2], [2], [1]]}""";

    [Fact]
    public async Task A_table_a_column_and_a_matrix_are_replaced_and_JSON_keeps_every_row()
    {
        var result = (await Solve(Plants, "--out", PathOf("out"))).Exits(0);

        var strategies = result.Json["players"]!.AsArray().Select(player => player!["strategy"]!.AsObject().Single());
        Assert.Equal(
            [("q[12%]", 1.5), ("q[007]", 4.5), ("q[Total]", 6.5)],
            strategies.Select(each => (each.Key, Math.Round((double)each.Value!, 9))));
        Assert.Contains("--table", File.ReadAllText(PathOf("out/report.html")), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("{", "plants.json:1:2: This is not JSON.")]
    [InlineData("[1]", "is not a table such as")]
    [InlineData("""{"columns": ["name"], "data": [[{}]]}""", "is not a table such as")]
    [InlineData("""{"columns": ["name"], "data": []}""", "is empty.")]
    [InlineData("""{"data": [["a", 1]]}""", "needs names for its columns.")]
    [InlineData("""{"columns": ["name", "cost"], "data": [["007", 1], ["b"]]}""", "Row 2 has a length of 1, and not of 2.")]
    [InlineData("""{"columns": ["cost"], "index": ["a", "b"], "data": [[1]]}""", "needs one label for each row.")]
    [InlineData("""{"columns": ["cost"], "index": [7], "data": [[1]]}""", "has no column 'name'.")]
    [InlineData("""{"columns": ["cost"], "index": ["007"], "data": [[null]]}""", "row 1 of column 'cost' is empty.")]
    public async Task A_faulty_table_is_refused(string plants, string message) =>
        Assert.Contains(message, (await Solve(plants)).Exits(2).Text("error"), StringComparison.Ordinal);

    [Theory]
    [InlineData("--table", "plant={0}", "no table or parameter 'plant'. Did you mean 'plants'?")]
    [InlineData("--table", "plants={0}", "'plants' is replaced twice.")]
    [InlineData("--set", "weight=2", "'weight' is replaced twice.")]
    [InlineData("--table", "plants", "--table takes NAME=FILE")]
    public async Task A_faulty_flag_is_refused(string flag, string value, string message)
    {
        var refusal = await Solve(Plants, flag, value.Replace("{0}", PathOf("plants.json"), StringComparison.Ordinal));
        Assert.Contains(message, refusal.Exits(2).Text("error"), StringComparison.Ordinal);
    }

    private Task<Outcome> Solve(string plants, params string[] flags) => Cbo(
    [
        "solve", Save("game.toml", Game), "--json", .. Direct,
        "--table", $"plants={Save("plants.json", plants)}",
        "--table", $"extra={Save("extra.csv", "other,extra\n7,0.5\n")}",
        "--table", $"weight={Save("weight.json", Weight)}",
        .. flags,
    ]);
}
