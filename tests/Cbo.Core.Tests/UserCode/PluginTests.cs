using Cbo.Games;
using Cbo.Model;
using Cbo.Tests.Solving;
using Cbo.UserCode;

namespace Cbo.Tests.UserCode;

/// <summary>This assembly is the plug-in.</summary>
public sealed class PluginTests : IDisposable
{
    private readonly LocalCode _code = new(Plugins.Load(typeof(PluginTests).Assembly.Location), []);

    public void Dispose() => _code.Dispose();

    [Fact]
    public void A_plugins_game_is_found_by_name_and_takes_parameters() =>
        Assert.Equal(100, GameLoader.Compile(Read("duopoly", ("demand", "3*100")), _code).Solve().Answer["x"], 1e-7);

    [Fact]
    public void Misspelt_names_get_a_hint()
    {
        Assert.EndsWith("Did you mean 'duopoly'?", Refusal(() => Read("duopoli")));
        Assert.EndsWith("Did you mean 'demand'?", Refusal(() => GameLoader.Compile(Read("duopoly", ("demnd", "1")), _code)));
        Assert.Contains("not a list", Refusal(() => GameLoader.Compile(Read("duopoly", ("demand", "[1, 2]")), _code)));
    }

    [Fact]
    public void A_process_without_the_plugin_or_with_another_build_says_so()
    {
        var source = Read("duopoly");

        Assert.Contains("has no plug-in with the game 'duopoly'", Refusal(() => GameLoader.Compile(source)));
        Assert.Contains(
            $"has build {source.PluginBuild} of the plug-in for 'duopoly', but the run needs build 0a1b",
            Refusal(() => GameLoader.Compile(source with { PluginBuild = "0a1b" }, _code)));
    }

    [Fact]
    public void A_file_that_is_no_plugin_is_refused()
    {
        Assert.Contains("no plug-in file", Refusal(() => Plugins.Load("absent.dll")));
        Assert.Contains(
            "not a .NET assembly", Refusal(() => Plugins.Load(Path.Combine(AppContext.BaseDirectory, "games", "answers.json"))));
        Assert.Contains("no public class", Refusal(() => Plugins.Load(typeof(Assert).Assembly.Location)));
    }

    private static string Refusal(Action action) => Assert.Throws<BadInputException>(action).Message;

    private GameSource Read(string name, params (string, string)[] overrides) =>
        GameLoader.Read(name, overrides.ToDictionary(), _code);
}

public sealed class DuopolyPlugin : IGamePlugin
{
    public string Name => "duopoly";

    public Game Create(GameParameters parameters) => CodedGameTests.Duopoly(parameters.Number("demand", 100)).Build();
}
