using System.Globalization;
using System.Text;
using Cbo.Files;
using Cbo.Games;
using Cbo.Model;
using Cbo.Sweeps;
using Cbo.Tests.Games;
using static Cbo.Testing.OutsizeGames;

namespace Cbo.Tests.Files;

public sealed class SavedFileTests : IDisposable
{
    private const string GameText = """
        name = "Marché"
        [parameters]
        "coût" = { csv = "my data/firms.csv", column = "unit cost" }
        [[players]]
        for = "i in 1..length(coût)"
        variables.q = { min = "coût[i]" }
        minimize = '''
          q[i] *
          coût[i]'''
        """;

    private const string Clean = "firm,unit cost\nZoë,1.5\nB,-2\nC,1200.25\n";
    private static readonly double[] Costs = [1.5, -2, 1200.25];

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("cbo games ");

    public SavedFileTests() => _folder.CreateSubdirectory("my data");

    public void Dispose() => _folder.Delete(recursive: true);

    [Theory]
    [InlineData("utf-8", true, "\r\n")]
    [InlineData("utf-8", false, "\r")]
    [InlineData("utf-16", true, "\r\n")]
    [InlineData("utf-16", false, "\n")]
    [InlineData("utf-16BE", true, "\n")]
    [InlineData("utf-16BE", false, "\n")]
    [InlineData("utf-32", true, "\n")]
    [InlineData("latin1", false, "\r\n")]
    public void Encodings_and_line_ends_change_nothing(string name, bool hasMark, string lineEnd)
    {
        var encoding = Encoding.GetEncoding(name);
        byte[] Saved(string text) =>
            [.. hasMark ? encoding.GetPreamble() : [], .. encoding.GetBytes(text.ReplaceLineEndings(lineEnd))];

        var game = GameLoader.Compile(Read(Saved(GameText), Saved(Clean)));

        Assert.Equal("Marché", game.Name);
        Assert.Equal(Costs, game.Variables.Select(variable => variable.Min));
        Assert.Equal(15, game.Cost(0, 10, 0, 0));
    }

    [Theory]
    [InlineData("firm;unit cost\nA;1,5\nB;-2\nC;1200,25")]
    [InlineData("firm;unit cost\nA;1.5\nB;-2\nC;1200.25")]
    [InlineData("firm;unit cost\nA;1,500\nB;-2,000\nC;1.200,250")]
    [InlineData("sep=;\nfirm;unit cost\nA, Inc;1,5\nB;−2\nC;1\u00A0200,25")]
    [InlineData("firm\tunit cost\nA\t1,5\nB\t-2\nC\t1,20025E+03")]
    [InlineData("firm,unit cost\n\"A,\nInc\",\"1.5\"\nB, -2 \nC,\"1,200.25\"")]
    [InlineData("Costs, by firm, 2024\n\nfirm,unit cost,\nA,1.5,\n,,\nB,-2,\n\nC,1200.25,\n\n")]
    [InlineData("Unit cost\nfirm, Unit_COST \nA,1.5\nB,-2\nC,1200.25")]
    [InlineData("firm,unit cost\nA,１．５\nB,－２\nC,１２００．２５")]
    [InlineData("unit cost\n1,5\n\n-2\n1200,25")]
    public void A_spreadsheets_habits_change_nothing(string csv) => Assert.Equal(Costs, Read(csv).Columns["coût"]);

    [Theory]
    [InlineData("firm,unit cost\nA,1\n\nB,\n", "firms.csv:4:2: The cell in row 4 of column 'unit cost' is empty.")]
    [InlineData("firm,unit cost\nA,1\nB\n", "firms.csv:3:2: The cell in row 3")]
    [InlineData("unit cost\n1\n\"\"\n2\n", "firms.csv:3:1: The cell in row 3")]
    [InlineData("firm,unit cost\nA,n/a\n", "firms.csv:2:2: 'n/a' in row 2 of column 'unit cost' is not a number.")]
    [InlineData("firm,unit cost\nA,NaN\n", "is not a number")]
    [InlineData("firm,unit cost\nA,1,5\n", "firms.csv:2:3: Row 2 has more cells than the header.")]
    [InlineData("firm,unit cost\nA,\"1,234\"\n", "could have decimals or thousands")]
    [InlineData("firm;unit cost\nA;1.234\n", "could have decimals or thousands")]
    [InlineData("firm;unit cost\nA;1.5\nB;2,5\n", "firms.csv:3:2: '2,5' in row 3 of column 'unit cost' has another decimal mark")]
    [InlineData("unit cost,firm\n1,\"A\n2,B\n3,C\n", "firms.csv:2:2: A quote in this row is never closed.")]
    [InlineData("firm,unit cost\nA,1\nB,2\nTotal,4\n", "firms.csv:4:1: Row 4 looks like a total")]
    [InlineData("firm;unit cost\nA;1\nB;2\nGesamt:;4\n", "firms.csv:4:1: Row 4 looks like a total")]
    [InlineData("Unit Cost,UNIT COST\n1,2\n", "Two columns")]
    [InlineData("firm,unit cost\n", "no rows")]
    [InlineData("", "is empty")]
    [InlineData("firm;unit costs\nA;1\n", "has no column 'unit cost'. Did you mean 'unit costs'?")]
    [InlineData("PK\u0003\u0004", "workbook")]
    public void A_doubtful_table_is_refused_with_the_cause(string csv, string message) =>
        Assert.Contains(message, Assert.Throws<BadInputException>(() => Read(csv)).Message);

    [Fact]
    public void A_scenarios_seed_keeps_all_its_digits_and_may_end_in_a_zero_decimal()
    {
        var path = Path.Combine(_folder.FullName, "plans.csv");
        File.WriteAllText(path, "solver.seed\n7.0\n18446744073709551615\n");

        var seeds = Assert.Single(ScenarioFile.Read(path, new("rastrigin", null), new()).Columns);

        Assert.Equal(["7", "18446744073709551615"], seeds.Values);
    }

    [Fact]
    public void A_stray_legacy_byte_does_not_spoil_the_rest() =>
        Assert.Equal("café – €", TextFile.Decode([.. "café "u8, 0x96, .. " €"u8], "test.toml"));

    [Fact]
    public void A_missing_file_is_named_where_the_game_asks_for_it()
    {
        var error = Assert.Throws<BadInputException>(() => Read(Clean, GameText.Replace("firms.csv", "firm.csv")));

        Assert.Equal((3, 18), (error.Place!.Line, error.Place.Column));
        Assert.EndsWith("Did you mean 'firms.csv'?", error.Cause);
    }

    [Fact]
    public void A_source_compiles_without_its_files()
    {
        var source = Read(Clean);
        File.Delete(source.Origin);
        File.Delete(Path.Combine(_folder.FullName, "my data", "firms.csv"));

        Assert.Equal(3, GameLoader.Compile(source).Players.Count);
        var overrides = new Dictionary<string, string> { ["coût"] = "[4]" };
        Assert.Single(GameLoader.Compile(source with { Overrides = overrides }).Players);
    }

    [Fact]
    public void A_file_past_the_size_limit_is_refused() =>
        Assert.Contains("limit of 8 MB", Assert.Throws<BadInputException>(() => Read(Clean, new string('#', 9 << 20))).Message);

    [Theory]
    [InlineData("1\n", DataTable.MaxListRows + 1, "more rows than the limit of 1,048,576")]
    [InlineData(";", DataTable.MaxColumns, "more cells than the limit of 16,384")]
    public void A_table_past_a_limit_is_refused(string piece, int count, string cause) =>
        Assert.Contains(cause, Assert.Throws<BadInputException>(() => Read("unit cost\n" + Many(piece, count))).Message);

    [Fact]
    public void Headers_that_differ_only_in_a_Greek_letter_are_different_tables()
    {
        var game = Play.Compile("""
            [[players]]
            minimize = "α - β"
            [players.variables."α"] # 𝑥
            min = 1
            [players.variables."β"]
            max = 2
            [solver]
            [players.variables."γ"]
            """);

        Assert.Equal([new Variable("α", Min: 1), new Variable("β", Max: 2), new Variable("γ")], game.Variables);
    }

    [Theory]
    [InlineData("de-DE")]
    [InlineData("tr-TR")]
    public void The_users_locale_changes_nothing(string locale)
    {
        var before = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = new CultureInfo(locale);
        try
        {
            var source = Read(Clean.Replace("unit", "UNIT"), GameText.Replace("q[i] *", "0.5*q[i] *"));
            Assert.Equal(7.5, GameLoader.Compile(source).Cost(0, 10, 0, 0));
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    private GameSource Read(string csv, string game = GameText) =>
        Read(Encoding.UTF8.GetBytes(game), Encoding.UTF8.GetBytes(csv));

    private GameSource Read(byte[] game, byte[] csv)
    {
        var path = Path.Combine(_folder.FullName, "my game.toml");
        File.WriteAllBytes(path, game);
        File.WriteAllBytes(Path.Combine(_folder.FullName, "my data", "firms.csv"), csv);
        return GameLoader.Read(path, new Dictionary<string, string>());
    }
}
