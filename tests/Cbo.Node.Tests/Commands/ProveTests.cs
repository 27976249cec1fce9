namespace Cbo.Node.Tests.Commands;

public sealed class ProveTests : Sandbox
{
    [Fact]
    public async Task Only_a_proved_equilibrium_exits_with_0()
    {
        // Rounding could decide the floor, so no proof is tried.
        var game = PathOf("searched.toml");
        File.WriteAllText(game, "[[players]]\nvariables.x = { min = 1, max = 3 }\nminimize = 'x^2*floor(0.1*30)'");

        var proved = (await Cbo("solve", SaveExample("cournot"), "--prove", "--json")).Exits(0);
        var searched = (await Cbo("solve", game, "--prove", "--json")).Exits(3);

        Assert.Equal((true, false), ((bool)proved.Json["proved"]!, (bool)searched.Json["proved"]!));
        Assert.Equal("equilibrium", searched.Text("status"));
        (await Cbo(["solve", game, .. Direct])).Exits(0);
        (await Cbo("solve", game, "--prove", "--no-verify")).Exits(2);
    }
}
