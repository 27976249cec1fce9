using System.Text;
using Cbo.Files;

namespace Cbo.Node.Tests.Commands;

public sealed class SweepTests : ApiSandbox
{
    // Each firm makes (10 - cost) / (n + 1).
    private const string Market = """
        name = "<b>Market</b>"

        [parameters]
        n = 2
        cost = 1
        status = 0

        [[players]]
        name = "firm"
        for = "i in 1..n"
        variables.q = { min = 0, max = 10 }
        maximize = "q[i] * (10 - cost - sum(q[j] for j in 1..n)) + sqrt(status)"
        """;

    private string Game => Save("market.toml", Market);

    [Fact]
    public async Task The_table_has_the_known_answers_in_grid_order_and_solve_repeats_a_row()
    {
        var outcome = await Sweep("out", [Game, "--vary", "cost=lin:1:4:2", "--vary", "n=0,2,3", "--repeats", "2", .. Direct]);
        var rows = Cells("out");

        Assert.Equal((8, 4), ((int)outcome.Json["cells"]!["equilibrium"]!, (int)outcome.Json["cells"]!["invalid"]!));
        Assert.StartsWith(
            "cell,repeat,seed,cost,n,status,regret,variance,fingerprint,error,q[1],q[2],q[3],objective(firm[1]),", Text("out"));
        Assert.Equal(
            ["1 1 1 0", "1 2 1 0", "2 1 1 2", "2 2 1 2", "3 1 1 3", "3 2 1 3", "4 1 4 0"],
            rows.Take(7).Select(row => $"{row["cell"]} {row["repeat"]} {row["cost"]} {row["n"]}"));
        Assert.Equal(("invalid", ""), (rows[0]["status"], rows[0]["q[1]"]));
        Assert.NotEmpty(rows[0]["error"]);
        Assert.Equal((3, ""), (Number(rows[2]["q[2]"]), rows[2]["q[3]"]));
        Assert.Equal((1.5, 2.25), (Number(rows[11]["q[3]"]), Number(rows[11]["objective(firm[3])"])));

        string[] alone = ["solve", Game, "--set", "cost=4", "--set", "n=3", "--seed", rows[11]["seed"], "--json", .. Direct];
        Assert.Equal(rows[11]["fingerprint"], (await Cbo(alone)).Fingerprint);
    }

    [Fact]
    public async Task Each_cell_says_whether_it_is_proved_or_searched()
    {
        // With a step of 0.1, rounding could decide the floor, so no proof is tried.
        var game = Save("game.toml", """
            parameters.step = 0
            [[players]]
            variables.x = { min = 1, max = 3 }
            minimize = "x^2*floor(step*30)"
            """);

        var outcome = await Sweep("out", [game, "--vary", "step=0.5,0.1", .. Direct]);

        Assert.Equal(["true", "false"], Cells("out").Select(row => row["proved"]));
        Assert.Equal(1, (int)outcome.Json["proved"]!);
        Assert.Matches(
            "(?s)1 proved and 1 searched.*<td>proved</td>.*<td>searched</td>", File.ReadAllText(PathOf("out/report.html")));
    }

    [Fact]
    public async Task Each_cells_mixtures_are_listed()
    {
        // The column player is indifferent if the row player picks 1 with probability 1 / (1 + prize).
        var game = Save("game.toml", """
            parameters.prize = 1
            [[players]]
            variables.r = { values = [0, 1] }
            minimize = "r == c"
            [[players]]
            variables.c = { values = [0, 1] }
            maximize = "(r == c) * if(c == 1, prize, 1)"
            """);

        await Sweep("out", [game, "--mixed", "--vary", "prize=1,3", .. Direct]);

        var rows = File.ReadAllLines(PathOf("out/mixtures.csv")).Select(line => line.Split(',')).ToList();
        Assert.Equal("cell,repeat,seed,prize,player,move,probability,variable,value", string.Join(',', rows[0]));
        Assert.Equal([0.5, 0.25], rows.Where(row => row is [.., "r", "1"]).Select(row => Math.Round(Number(row[6]), 6)));
    }

    [Fact]
    public async Task Shadow_prices_are_tabled_and_drawn()
    {
        // Two firms that make 2 each would gain 4 - cost from a further unit, and make less once that is negative.
        const string Cap = "max(0, sum(q[j] for j in 1..n)) <= 4";
        var game = Save("capped.toml", $"constraints = ['{Cap}']\n{Market}");

        await Sweep("out", [game, "--vary", "cost=1,3,7", .. Direct]);

        Assert.Equal([3, 1, 0], Cells("out").Select(row => Number(row[$"shadow_price({Cap})"])));
        Assert.Contains("shadow price", File.ReadAllText(PathOf("out/report.html")));
    }

    [Fact]
    public async Task Every_engine_and_the_api_give_the_same_bytes()
    {
        var url = await ServeAsync();
        string[] sweep = ["rastrigin", .. Brief, "--scenarios", Save("s.csv", "scenario,players\nfew,2\nmany,5\n"),
            "--vary", "solver.sigma=-1,1,1e100", "--repeats", "20", "--history", "--same-seed"];

        var direct = await Sweep("direct", [.. sweep, .. Direct]);
        await Sweep("stored", [.. sweep, "--name", "a", "--threads", "3"]);
        await Sweep("remote", [.. sweep, "--name", "a", "--cluster", url]);

        foreach (var file in new[] { "cells.csv", "history.csv" })
        {
            Assert.Equal(Text("direct", file), Text("stored", file));
            Assert.Equal(Text("direct", file), Text("remote", file));
            Assert.Equal(Text("direct", file), (await Curl("GET", $"{url}/v1/runs/a/sweep/{file}")).Exits(200).Out);
        }

        Assert.Equal(direct.Fingerprint, (await Curl("GET", $"{url}/v1/runs/a/sweep")).Exits(200).Text("fingerprint"));
        Assert.Equal(direct.Fingerprint, (await Cbo("result", "a", "--json")).Fingerprint);
        Assert.Contains("120 of 120 cells", (await Cbo("runs")).Out);
        (await Cbo(["sweep", .. sweep, "--vary", "spread=1", "--name", "a", "--out", Folder])).IsRefused("another sweep");
    }

    [Fact]
    public async Task A_sweep_can_be_submitted_with_a_query_and_its_mistakes_are_refused()
    {
        var runs = $"{await ServeAsync()}/v1/runs";

        var accepted = (await Curl("POST", $"{runs}?name=a&vary=cost=1,2,3&repeats=2", Market)).Exits(202);

        Assert.Equal(("sweep", 6), (accepted.Text("kind"), (int)accepted.Json["total"]!));
        Assert.Contains("limit of", (await Curl("POST", $"{runs}?vary=cost=1..1e12", Market)).Exits(400).Text("error"));
        Assert.Contains("no parameter", (await Curl("POST", $"{runs}?vary=tax=1", Market)).Exits(400).Text("error"));
        (await Curl("POST", runs, """{"game": "rastrigin", "sweep": {"scenarios": {"spread": [null]}}}""")).Exits(400);
        (await Curl("POST", runs, """{"game": "rastrigin", "sweep": {"labels": ["a"], "scenarios": {"spread": []}}}"""))
            .Exits(400);
        (await Curl("GET", $"{runs}/b/sweep/cells.csv")).Exits(404);
    }

    [Fact]
    public async Task A_running_or_cancelled_sweep_exports_what_it_has_and_can_be_deleted()
    {
        var running = Cbo(["sweep", "rastrigin", .. Brief, "--repeats", "1e8", "--name", "a", "--out", PathOf("out")]);
        await Eventually.Holds(
            async () => await Cbo("status", "a", "--json") is { Exit: 0 } status && (long)status.Json["done"]! > 0,
            () => "cells");

        var early = (await Cbo("report", "a", "--out", PathOf("early"), "--json")).Exits(0);
        (await Cbo("cancel", "a")).Exits(0);
        (await Cbo("report", "a", "--out", PathOf("late"))).Exits(0);

        Assert.Equal(("partial", Cells("early").Count), (early.Text("status"), (int)early.Json["done"]!));
        Assert.Subset(Text("late").Split('\n').ToHashSet(), Text("early").Split('\n').ToHashSet());
        Assert.Contains("Partial: ", Text("late", "report.html"));
        Assert.Contains("cbo resume a", (await running).Exits(1).Error);
        Assert.False(Directory.Exists(PathOf("out")));
        (await Cbo("delete", "a")).Exits(0);
    }

    [Fact]
    public async Task Scenarios_are_read_as_spreadsheets_save_them_and_their_labels_stay_text()
    {
        var saved = "Plans\r\n\r\nScenario;COST;Status;solver.Tolerance\r\n=1+1;2,5;0;1e-9\r\n<i>é</i>;-2;0;1e-9\r\n";
        File.WriteAllText(PathOf("s.csv"), saved, Encoding.Unicode);

        await Sweep("out", [Game, "--scenarios", PathOf("s.csv"), .. Direct]);

        var rows = Cells("out");
        Assert.Equal(
            ["'=1+1 2.5 2.5", "<i>é</i> -2 4"],
            rows.Select(row => $"{row["scenario"]} {row["cost"]} {Number(row["q[1]"])}"));
        Assert.Equal(("0", "equilibrium"), (rows[0]["parameters.status"], rows[0]["status"]));
        Assert.DoesNotMatch("<[bi]>", Text("out", "report.html"));
        Assert.Contains("&lt;i&gt;", Text("out", "report.html"));
    }

    [Theory]
    [InlineData("cost,nn\n1,2\n", "s.csv:1:2: The column 'nn' is no parameter")]
    [InlineData("cost,n\n1,2\n,3\n", "row 3 of column 'cost' is empty")]
    [InlineData("cost,Cost\n1,2\n", "Two columns are named 'cost'")]
    [InlineData("solver.method\nbest\n", "s.csv:2:1: method must be adaptive or paper")]
    [InlineData("scenario\nlow\n", "No column names a parameter")]
    public async Task A_faulty_scenario_file_is_refused_with_its_place(string text, string cause) =>
        (await Cbo("sweep", Game, "--scenarios", Save("s.csv", text), "--out", PathOf("out"))).IsRefused(cause);

    [Theory]
    [InlineData("", "nothing to sweep")]
    [InlineData("--vary cost", "NAME=VALUES")]
    [InlineData("--vary cost=1 --vary cost=2", "varied twice")]
    [InlineData("--vary cost=1 --set cost=2", "both varied and given")]
    [InlineData("--vary cost=1,2 --set n=0", "market.toml:")]
    [InlineData("--vary solver.alpha=1,2", "--method paper")]
    [InlineData("--vary solver.tolerance=1,2 --tolerance 3", "--tolerance has no effect")]
    [InlineData("--vary solver.seed=1,2 --repeats 2", "solver.seed")]
    [InlineData("--vary cost=[0,5,10]", "No cell can be solved. The first has cost = [0,5,10]. ")]
    [InlineData("--vary n=-1,0 --repeats 2", "No cell can be solved. The first has n = -1. ")]
    [InlineData("--vary cost=0-10", "--vary cost=0-10: A dash makes no range. Write 1,2,5 or 1..10")]
    [InlineData("--vary cost=0,5,...,20", "error: --vary cost can't be '...'. Expected a number")]
    [InlineData("--vary cost[1]=0,5", "give that entry a parameter of its own")]
    [InlineData("--repeats 0", "--repeats must be")]
    public async Task Bad_input_is_refused_before_anything_is_stored(string flags, string cause)
    {
        string[] words = flags.Split(' ', StringSplitOptions.RemoveEmptyEntries);

        (await Cbo(["sweep", Game, .. words, "--out", PathOf("out")])).IsRefused(cause);

        Assert.Equal(["market.toml"], Entries);
    }

    [Theory]
    [InlineData("--vary status=-1,0,1 --repeats 2", false)]
    [InlineData("--vary status=-1,0,1 --vary cost=1,2", true)]
    public async Task The_report_draws_lines_or_maps_and_marks_the_cells_without_an_equilibrium(string flags, bool isMap)
    {
        await Sweep("out", [Game, .. flags.Split(' '), .. Direct]);

        var page = Text("out", "report.html");
        Assert.Equal(isMap, page.Contains("<image"));
        Assert.All(new[] { ">q[2]</text>", ">firm[2]</text>", ">status</text>" }, text => Assert.Contains(text, page));
        Assert.Contains("stroke=\"#d7191c\"", page);
        Assert.DoesNotMatch("(src|href)=\"(?!data:)", page);
    }

    [Fact]
    public async Task A_map_of_few_values_labels_its_tiles_with_them()
    {
        await Sweep("out", [Game, "--vary", "cost=1.25,3.75", "--vary", "n=2,3", .. Direct]);

        Assert.All(new[] { ">1.25</text>", ">3.75</text>" }, label => Assert.Contains(label, Text("out", "report.html")));
    }

    private static double Number(string cell) => Math.Round(CsvNumber.Parse(cell, '.')!.Value, 4);

    private async Task<Outcome> Sweep(string folder, string[] arguments) =>
        (await Cbo(["sweep", .. arguments, "--out", PathOf(folder), "--json"])).Exits(0);

    private string Text(string folder, string file = "cells.csv") => File.ReadAllText(PathOf(Path.Combine(folder, file)));

    private List<Dictionary<string, string>> Cells(string folder)
    {
        using var file = DataFile.Open(PathOf(Path.Combine(folder, "cells.csv")));
        var table = TableReader.Read(file, new() { Expected = ["cell"], KeepsText = true });
        return [.. Enumerable.Range(0, table.RowCount)
            .Select(row => table.Columns.ToDictionary(c => c.Name, c => c.Label(row)!))];
    }
}
