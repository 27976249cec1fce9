namespace Cbo.Node.Tests.Api;

public sealed class DiscreteAndStagesTests : ApiSandbox
{
    [Theory]
    [InlineData("entry", "--equilibria", "10")]
    [InlineData("regulator", "--set", "n=3")]
    public async Task Engines_vector_widths_and_a_server_give_one_fingerprint(string example, string flag, string value)
    {
        string[] solve = ["solve", SaveExample(example), flag, value, "--json"];

        var expected = (await Cbo([.. solve, .. Direct, "--threads", "1"])).Fingerprint;

        Assert.Equal(expected, (await Cbo([.. solve, "--cluster", await ServeAsync()])).Fingerprint);
        Assert.Equal(expected, (await Spawn([.. solve, .. Direct], ("DOTNET_EnableAVX512", "0"))).Fingerprint);
    }

    [Fact]
    public async Task The_entry_example_has_three_equilibria_and_no_more()
    {
        var result = (await Cbo(["solve", SaveExample("entry"), "--equilibria", "10", "--json"])).Exits(0).Json;

        Assert.Equal(3, result["equilibria"]!.AsArray().Count);
        Assert.Equal((true, true), ((bool)result["complete"]!, (bool)result["proved"]!));
    }

    [Theory]
    [InlineData("entry", "size=60,200")]
    [InlineData("regulator", "n=1,2")]
    public async Task A_sweep_solves_each_cell(string example, string levels)
    {
        var outcome = await Cbo(["sweep", SaveExample(example), "--vary", levels, "--out", PathOf("out"), "--json"]);

        Assert.Equal(2, (int)outcome.Exits(0).Json["cells"]!["equilibrium"]!);
    }
}
