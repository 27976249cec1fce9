using Cbo.Games;
using Cbo.Node.Commands;

namespace Cbo.Node.Tests.Commands;

public sealed class ExampleTests : Sandbox
{
    public static TheoryData<string> Names => [.. Example.All.Select(example => example.Name)];

    [Theory]
    [MemberData(nameof(Names))]
    public async Task Every_example_is_listed_and_credited_and_loads_once_saved(string name)
    {
        var saved = (await Cbo("example", name, "--out", Folder, "--json")).Exits(0);

        var game = GameLoader.Compile(GameLoader.Read(PathOf($"{name}.toml"), new Dictionary<string, string>()));
        Assert.InRange(game.Players.Count, 2, 1000);
        Assert.StartsWith($"# {saved.Text("description")}\n# {saved.Text("credit")}\n", File.ReadAllText(PathOf($"{name}.toml")));
        Assert.Contains(saved.Text("description"), (await Cbo("example")).Out);
    }

    [Theory]
    [InlineData("electricity", "y[2]", 15.003129)]
    [InlineData("river-basin", "x[3]", 2.725963)]
    [InlineData("pennies", "p", 0.5)]
    [InlineData("ripples", "x", 0)]
    public async Task An_example_has_its_published_equilibrium(string name, string variable, double published)
    {
        var outcome = (await Cbo(["solve", SaveExample(name), .. Direct, "--json"])).Exits(0);

        Assert.Equal(published, outcome.Profile[variable], 0.01);
    }

    [Fact]
    public async Task A_printed_example_is_its_file_and_says_what_else_it_needs()
    {
        var (alone, withData) = (await Cbo("example", "cournot"), await Cbo("example", "electricity"));

        Assert.Equal((File.ReadAllText(SaveExample("cournot")), ""), (alone.Out, alone.Error));
        Assert.Contains("reads electricity.csv. To save all its files: cbo example electricity --out .", withData.Error);
    }

    [Fact]
    public async Task Saving_an_example_never_overwrites_an_edited_file()
    {
        Save("electricity.csv", "my own plants");

        (await Cbo("example", "electricity", "--out", Folder)).IsRefused("electricity.csv exists");

        Assert.Equal(["electricity.csv"], Entries);
        Assert.Equal("my own plants", File.ReadAllText(PathOf("electricity.csv")));
    }
}
