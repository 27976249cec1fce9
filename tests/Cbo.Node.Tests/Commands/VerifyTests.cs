namespace Cbo.Node.Tests.Commands;

public sealed class VerifyTests : Sandbox
{
    [Fact]
    public async Task A_merely_local_equilibrium_is_rejected_with_the_move_that_gains_on_both_engines()
    {
        string[] verify = ["verify", SaveExample("contest"), "--at", "bid[1]=75,bid[2]=75"];

        var (stored, shown) = ((await Cbo([.. verify, "--json"])).Exits(3), (await Cbo([.. verify, .. Direct])).Exits(3));

        var first = stored.Json["players"]![0]!;
        Assert.Equal("not-found", stored.Text("status"));
        Assert.Equal(25, (double)first["regret"]!, 1e-6);
        Assert.Equal(0, (double)first["best_move"]!["bid[1]"]!, 1e-6);
        Assert.Contains("Not an equilibrium.", shown.Out);
        Assert.Contains("2 of 2 players would move.", shown.Out);
        Assert.Contains(stored.Text("fingerprint"), shown.Out);
    }

    [Fact]
    public async Task A_saved_answer_passes_in_its_own_game_and_fails_in_another()
    {
        var game = SaveExample("regions");
        var solved = (await Cbo(["solve", game, .. Direct, "--out", Folder, "--json"])).Exits(0);
        string[] verify = ["verify", game, .. Direct, "--result", PathOf("result.json"), "--json"];

        var verified = (await Cbo(verify)).Exits(0);

        Assert.Equal("equilibrium", verified.Text("status"));
        Assert.Equal(solved.Profile, verified.Profile);
        Assert.Equal(solved.Profile, (await Cbo(["verify", game, .. Direct, "--result", Folder, "--json"])).Exits(0).Profile);
        (await Cbo([.. verify, "--set", "crowding=0.5"])).Exits(3);
    }

    [Fact]
    public async Task A_saved_answer_is_checked_with_the_parameters_that_it_records_unless_they_are_set_again()
    {
        var game = SaveExample("cournot");
        (await Cbo(["solve", game, .. Direct, "--set", "elasticity=1.3", "--out", Folder])).Exits(0);
        string[] verify = ["verify", game, .. Direct, "--result", PathOf("result.json"), "--json"];

        Assert.Equal("""{"elasticity":"1.3"}""", (await Cbo(verify)).Exits(0).Json["set"]!.ToJsonString());
        (await Cbo([.. verify, "--set", "elasticity=1.1"])).Exits(3);
    }

    [Fact]
    public async Task The_files_solver_table_can_not_turn_the_check_off()
    {
        var game = SaveExample("pennies");
        File.AppendAllText(game, "\n[solver]\nmethod = 'paper'\nverify = false\n");

        (await Cbo(["verify", game, .. Direct, "--at", "p=1,q=1"])).Exits(3);
    }
}
