using System.Text.Json;
using System.Text.Json.Nodes;
using Cbo.Files;
using Cbo.Games;
using Cbo.Model;
using Cbo.Solving;
using Json.Schema;

namespace Cbo.Docs.Tests;

public sealed class GameSchemaTests
{
    private const string Player = "[[players]]\nvariables.x = {}\nmaximize = \"-x^2\"\n";

    private static readonly string SchemaText = Manual.Read("docs/game.schema.json");
    private static readonly JsonSchema Schema = JsonSchema.FromText(SchemaText);

    [Fact]
    public void The_schema_is_valid_draft_7() => Assert.True(MetaSchemas.Draft7.Evaluate(JsonElement.Parse(SchemaText)).IsValid);

    [Theory]
    [InlineData("examples")]
    [InlineData("tests")]
    public void Every_game_file_fits_the_schema(string folder)
    {
        Assert.NotEmpty(Manual.Files(folder, "*.toml"));
        Assert.All(Manual.Files(folder, "*.toml"), file => Assert.True(Fits(Manual.Read(file)), file));
    }

    [Theory]
    [InlineData("", "qqqqqq = 1\n" + Player)]
    [InlineData("definitions/player", Player + "qqqqqq = 1")]
    [InlineData("definitions/variable", Player + "variables.y.qqqqqq = 1")]
    [InlineData("definitions/program", "[[players]]\nvariables.x = {}\nmaximize.qqqqqq = 1")]
    [InlineData("definitions/data", Player + "[parameters]\ncost.qqqqqq = 1")]
    [InlineData("definitions/table", Player + "[tables]\nplants.qqqqqq = 1")]
    [InlineData("properties/solver", Player + "[solver]\nqqqqqq = 1")]
    public void A_table_has_exactly_the_keys_that_the_parser_offers(string table, string withUnknownKey)
    {
        var refusal = Assert.Throws<BadInputException>(() => Parse(withUnknownKey));

        var offered = refusal.Cause.Split("The choices are ")[1].TrimEnd('.').Split(", ");
        Assert.Equal(offered.Order(), PropertiesOf(table).Select(key => key.Key.Replace('_', '-')).Distinct().Order());
        Assert.False(Fits(withUnknownKey));
    }

    [Fact]
    public void Every_solver_setting_has_its_own_description_default_and_range()
    {
        string[] values =
        [
            "-1", "0", "0.5", "1", "1000", "1001", "10000000000", "10000000001", "1000000000000", "1000000000001", "true",
            "'other'", .. Enum.GetNames<MethodKind>().Concat(Enum.GetNames<NoiseKind>()).Select(n => $"'{n.ToLowerInvariant()}'"),
        ];
        Assert.All(SolverSetting.All, setting =>
        {
            var (entry, defaults) = (PropertiesOf("properties/solver")[setting.Name]!, new SolverSettings());
            Assert.Equal(setting.Description, (string?)entry["description"]);
            Assert.Equal(
                setting.Read(defaults), entry["default"] is { } given ? setting.Read(setting.Write(defaults, $"{given}")) : null);
            Assert.All(values, value => AssertBothAgree($"{Player}[solver]\n{setting.Name} = {value}"));
        });
    }

    [Theory]
    [InlineData("name = 'no players'")]
    [InlineData("players = []")]
    [InlineData("constraints = 'x <= 1'\n" + Player)]
    [InlineData("[[players]]\nvariables.x = {}")]
    [InlineData("[[players]]\nvariables = {}\nminimize = 1")]
    [InlineData("[[players]]\nvariables.x = {}\nmaximize = { program = 'my-model_2' }")]
    [InlineData("[[players]]\nvariables.x = {}\nminimize = { program = 'modèle' }")]
    [InlineData("[[players]]\nvariables.x = {}\nmaximize = { program = 'python3 model.py' }")]
    [InlineData("[[players]]\nvariables.x = {}\nmaximize = {}")]
    [InlineData(Player + "minimize = 'x'")]
    [InlineData(Player + "name = ' '")]
    [InlineData(Player + "variables.y = 1")]
    [InlineData(Player + "variables.y.search = [1]")]
    [InlineData(Player + "variables.y.search = [1, '2*pi']")]
    [InlineData(Player + "[parameters]\nw = [[1, '1/3'], [2, 3]]")]
    [InlineData(Player + "[parameters]\nw = [true]")]
    [InlineData(Player + "[parameters]\nw.csv = 'w.csv'")]
    [InlineData(Player + "[parameters]\nw = { xlsx = 'w.xlsx', sheet = 'Costs', column = 'cost' }")]
    [InlineData(Player + "[parameters]\nw.column = 'cost'")]
    [InlineData(Player + "[tables]\nt = { xlsx = 't.xlsx', key = 'name' }")]
    [InlineData(Player + "[tables]\nt = { csv = 't.csv', sheet = 'Plants' }")]
    [InlineData(Player + "[tables]\nt = { csv = 't.csv', xlsx = 't.xlsx' }")]
    [InlineData(Player + "[tables]\nt = 't.csv'")]
    [InlineData(Player + "[sets]\ns = ['coal', 2]\ndays = '1..7'")]
    [InlineData(Player + "[sets]\ns = 7")]
    [InlineData(Player + "[sets]\ns = [[1]]")]
    [InlineData(Player + "[outputs]\ntwice = '2*x'\none = 1")]
    [InlineData(Player + "[outputs]\ntwice = ['x']")]
    [InlineData(Player + "[solver]\ntime_limit = 5")]
    [InlineData(Player + "[solver]\ntime_limit = 0")]
    public void The_schema_and_the_parser_agree_on_the_shape_of_a_file(string game) => AssertBothAgree(game);

    internal static bool Fits(string game) =>
        Schema.Evaluate(JsonSerializer.SerializeToElement(ToJson(TomlReader.Read("game.toml", game)))).IsValid;

    private static void AssertBothAgree(string game) =>
        Assert.True(Record.Exception(() => Parse(game)) is null == Fits(game), game);

    private static void Parse(string game) => GameLoader.ReadSettings(new GameSource("game.toml", game));

    private static JsonObject PropertiesOf(string table) => table.Split('/', StringSplitOptions.RemoveEmptyEntries)
        .Append("properties").Aggregate(JsonNode.Parse(SchemaText)!, (node, key) => node[key]!).AsObject();

    private static JsonNode? ToJson(TomlNode node) => node switch
    {
        TomlTable table => new JsonObject(table.Entries.Select(pair => KeyValuePair.Create(pair.Key, ToJson(pair.Value.Value)))),
        TomlArray list => new JsonArray([.. list.Items.Select(ToJson)]),
        TomlString text => text.Text,
        TomlScalar { Number: { } number } => number,
        _ => JsonNode.Parse(((TomlScalar)node).Text),
    };
}
