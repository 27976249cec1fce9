namespace Cbo.Node.Tests.Processes;

public sealed class SameBitsTests : Sandbox
{
    [Fact]
    public async Task The_cournot_example_with_no_flags_gives_the_published_answer()
    {
        Save("cournot.toml", (await Spawn(["example", "cournot"])).Exits(0).Out);

        var profile = (await Spawn(["solve", "cournot.toml", "--json"])).Exits(0).Profile;

        double[] published = [36.932511, 41.818142, 43.706579, 42.659240, 39.178953];
        Assert.All(published, (output, firm) => Assert.Equal(output, profile[$"q[{firm + 1}]"], 0.01));
        Assert.True(File.Exists(Store));
    }

    [Theory]
    [InlineData("cournot.toml")]
    [InlineData("oligopoly --set players=2 --method paper --particles 70001 --steps 40 --no-verify")]
    public async Task Engines_thread_counts_and_vector_widths_give_one_fingerprint(string game)
    {
        SaveExample("cournot");
        string[] solve = ["solve", .. game.Split(' '), "--json"];

        var expected = (await Spawn([.. solve, .. Direct, "--threads", "1"])).Fingerprint;

        Assert.Equal(expected, (await Spawn([.. solve, .. Direct, "--threads", "2"])).Fingerprint);
        Assert.Equal(expected, (await Spawn([.. solve, .. Direct], ("DOTNET_EnableAVX512", "0"))).Fingerprint);
        Assert.Equal(expected, (await Spawn([.. solve, "--threads", "1"])).Fingerprint);
        Assert.Equal(expected, (await Spawn([.. solve, "--threads", "2"])).Fingerprint);
        Assert.NotEqual(expected, (await Spawn([.. solve, .. Direct, "--seed", "1"])).Fingerprint);
    }

    [Fact]
    public async Task The_program_takes_an_accent_typed_as_one_character_or_as_two_for_the_same_name()
    {
        Save("game.toml", "[[players]]\nname = 'a'\nvariables.'\u00e9' = { min = 0, max = 1 }\nminimize = 'e\u0301'");

        Assert.Equal(["\u00e9"], (await Spawn(["solve", "game.toml", .. Brief, .. Direct, "--json"])).Exits(0).Profile.Keys);
    }

    [Theory]
    [InlineData("de_DE.ISO-8859-1")]
    [InlineData("tr_TR.UTF-8")]
    public async Task A_locale_and_paths_with_spaces_change_nothing(string locale)
    {
        (await Cbo("example", "electricity", "--out", PathOf("my games"))).Exits(0);
        var text = File.ReadAllText(PathOf("my games/electricity.toml"));
        var game = Save("my games/ışık μ.toml", text.Replace("company", "Şirket Ü"));
        string[] solve = ["solve", game, .. Brief, "--noise", "ISOTROPIC", "--dt", "0.025"];

        var plain = await Spawn([.. solve, .. Direct, "--out", "plain"], ("LC_ALL", "C"));
        var local = await Spawn([.. solve, "--store", "my store/runs 1.db", "--out", "my results"], ("LC_ALL", locale));

        Assert.Contains("Şirket Ü 1", local.Exits(0).Out);
        Assert.Equal(plain.Out.Split("\n\n")[..2], local.Out.Split("\n\n")[..2]);
        Assert.All(["strategies.csv", "history.csv"], file =>
            Assert.Equal(File.ReadAllBytes(PathOf($"plain/{file}")), File.ReadAllBytes(PathOf($"my results/{file}"))));
    }
}
