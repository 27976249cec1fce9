namespace Cbo.Node.Tests.Commands;

public sealed class StoredRunTests : Sandbox
{
    [Fact]
    public async Task A_run_is_listed_and_shown_again_until_it_is_deleted()
    {
        var solved = await Cbo(["solve", SaveExample("electricity"), .. Brief, "--json"]);
        var id = solved.Exits(0).Text("run");
        File.Delete(PathOf("electricity.csv"));

        var listed = Assert.Single((await Cbo("runs", "--json")).Json.AsArray())!;
        Assert.Equal((id, "unverified"), ((string)listed["run"]!, (string)listed["status"]!));
        Assert.Matches($"{id} +Electricity market +finished", (await Cbo("runs")).Out);
        Assert.Equal(("finished", (long)solved.Json["rounds"]!), (await StateOf(id), await StoredRoundsOf(id)));
        Assert.Contains($"Next: cbo result {id} --store '{Store}'", (await Cbo("status", id)).Out);
        Assert.Equal(solved.Profile, (await Cbo("result", id, "--json", "--out", PathOf("out"))).Profile);
        Assert.Contains(solved.Fingerprint, File.ReadAllText(PathOf("out/result.json")));
        Assert.Equal(solved.Fingerprint, (await Cbo("resume", id, "--json")).Fingerprint);
        (await Cbo("cancel", id)).IsRefused("finished");

        Assert.True((bool)(await Cbo("delete", id, "--json")).Exits(0).Json["deleted"]!);
        (await Cbo("result", id)).IsRefused($"no run '{id}'");
        Assert.Empty((await Cbo("runs", "--json")).Json.AsArray());
    }

    [Fact]
    public async Task The_same_name_never_repeats_work_and_refuses_other_input()
    {
        string[] solve = ["solve", "rastrigin", .. Brief, "--name", "study", "--json"];
        var first = await Cbo(solve);

        var again = await Cbo(solve);
        (await Cbo([.. solve, "--seed", "1"])).IsRefused("'study'");
        (await Cbo([.. solve, "--set", "players=3"])).IsRefused("'study'");

        Assert.Equal((double)first.Json["seconds"]!["solve"]!, (double)again.Json["seconds"]!["solve"]!);
        Assert.Equal(first.Fingerprint, (await Cbo("result", "study", "--json")).Fingerprint);
    }

    [Fact]
    public async Task The_store_flag_wins_over_the_environment()
    {
        (await Cbo(["solve", "rastrigin", .. Brief, "--store", PathOf("other.db")])).Exits(0);

        Assert.Single((await Cbo("runs", "--json", "--store", PathOf("other.db"))).Json.AsArray());
        Assert.Contains($"no runs in {Store}.", (await Cbo("runs")).Exits(0).Out);
        Assert.False(File.Exists(Store));
    }

    [Fact]
    public async Task A_run_that_fails_exits_1_and_keeps_its_reason()
    {
        var game = Save("undefined.toml", """
            [[players]]
            name = "dreamer"
            variables.x = { min = -2, max = -1 }
            minimize = "sqrt(x)"
            """);

        var outcome = (await Cbo(["solve", game, .. Brief, "--name", "doomed", "--json"])).Exits(1);

        Assert.Equal("failed", outcome.Text("status"));
        Assert.Contains("dreamer", outcome.Error);
        Assert.Contains("dreamer", (await Cbo("status", "doomed", "--json")).Text("error"));
    }

    [Fact]
    public async Task A_store_that_is_no_database_is_left_unharmed()
    {
        var notes = Save("notes.txt", new string('n', 5000));

        var outcome = await Cbo(["solve", "rastrigin", .. Brief, "--store", notes]);

        Assert.Contains("not a database", outcome.Exits(1).Error);
        Assert.Equal(new string('n', 5000), File.ReadAllText(notes));
    }
}
