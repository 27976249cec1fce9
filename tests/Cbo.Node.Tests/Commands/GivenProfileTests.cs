using Cbo.Games;
using Cbo.Model;
using Cbo.Node.Commands;

namespace Cbo.Node.Tests.Commands;

public sealed class GivenProfileTests : Sandbox
{
    private const string Text = """
        [[players]]
        name = "firm"
        for = "i in 1..2"
        variables.x = { for = "h in 1..2", min = 0, max = 10 }
        minimize = "(x[i, 1] - tax)^2 + x[i, 2]"

        [[players]]
        name = "state"
        variables.tax = { search = [-1, 1] }
        minimize = "tax^2"
        """;

    private const string Firms = "x[1,1]=1,x[1,2]=2,x[2,1]=3,x[2,2]=4";

    private static readonly GameModel Game = GameLoader.Compile(new("game.toml", Text));

    [Theory]
    [InlineData($"{Firms},tax=-0.5")]
    [InlineData("tax = \u22125e-1, x[2, 2] = 4, x[ 1 , 2 ]=2,\nx[2,1]=3\nx[1,1]=+1,")]
    public void Values_are_put_in_the_games_order_whatever_their_order_and_spacing(string at) =>
        Assert.Equal([1, 2, 3, 4, -0.5], GivenProfile.Parse(at).For(Game));

    [Theory]
    [InlineData(Firms, "no value is given for tax")]
    [InlineData("", "no value is given for x[1")]
    [InlineData($"{Firms},txa=1", "no variable 'txa'. Did you mean 'tax'?")]
    [InlineData("x[3,1]=1", "no variable 'x[3,1]'. It has x[1")]
    [InlineData("tax=1,tax=2", "'tax' is given twice")]
    [InlineData("x[1,2]=10.5", "x[1,2] = 10.5 is above its max, 10")]
    [InlineData("x[1,2]=-1", "x[1,2] = -1 is below its min, 0")]
    [InlineData("tax=1,5", "Decimals take a point")]
    [InlineData("tax=", "tax must be a finite number")]
    [InlineData("tax=NaN", "tax must be a finite number")]
    public async Task A_profile_that_does_not_fit_is_refused_and_nothing_is_stored(string at, string message)
    {
        (await Cbo("verify", Save("game.toml", Text), "--at", at)).IsRefused(message);

        Assert.Equal(["game.toml"], Entries);
    }

    [Theory]
    [InlineData("q[Firm 1,Unit 6,24]")]
    [InlineData("q[Smith, Jones & Co,2]")]
    [InlineData("q[a],b]")]
    [InlineData("q[[a,b]")]
    [InlineData("q[=1+1,x=2,<i>\"O'Neil\"</i>]")]
    [InlineData("q[a]=b]")]
    public void A_label_may_hold_what_parts_the_pairs(string name) => Assert.Equal(
        [("x", 1), (name, -2.5), (name, 3)], GivenProfile.Parse($"x=1,{name}=-2.5, {name} = 3").Values);

    [Fact]
    public async Task A_saved_result_gives_back_its_exact_profile()
    {
        var solved = await Cbo(["solve", Save("game.toml", Text), .. Direct, .. Brief, "--out", Folder, "--json"]);

        Assert.Equal(solved.Profile.Values, GivenProfile.ReadResult(PathOf("result.json")).For(Game));
    }

    [Theory]
    [InlineData("{\n  players", "result.json:2:")]
    [InlineData("[1, 2]", "is not a result")]
    [InlineData("""{ "status": "failed" }""", "is not a result")]
    [InlineData("""{ "players": [{ "strategy": { "tax": null } }] }""", "tax must be a finite number, not null")]
    [InlineData("""{ "players": [{ "strategy": { "q": 1 } }] }""", "no variable 'q'")]
    [InlineData(null, "result.json")]
    public async Task A_file_that_is_no_result_of_this_game_is_refused(string? json, string message)
    {
        var file = json is null ? PathOf("result.json") : Save("result.json", json);

        (await Cbo("verify", Save("game.toml", Text), "--result", file)).IsRefused("result.json", message);
    }
}
