namespace Cbo.Node.Tests.Processes;

public sealed class CrashTests : Sandbox
{
    // Several checkpoints long on one thread, with steps so short that the swarms are still moving at the end.
    private static readonly string[] Solve =
        "solve oligopoly --method paper --particles 10000 --steps 20000 --dt 1e-4 --no-verify --json".Split(' ');

    [Fact]
    public async Task A_run_killed_at_its_start_and_after_checkpoints_ends_as_if_undisturbed()
    {
        var first = Start([.. Solve, "--name", "hardy", "--threads", "1"]);
        await first.SaysAsync("is running");
        await first.KillAsync();
        for (var kill = 0; kill < 2; kill++)
        {
            Assert.Equal("interrupted", await StateOf("hardy"));
            var stored = await StoredRoundsOf("hardy");
            var resumed = Start(["resume", "hardy", "--threads", "1"]);
            await resumed.WhileAliveAsync(async () => await StoredRoundsOf("hardy") > stored, "a new checkpoint");
            await resumed.KillAsync();
        }

        Assert.Equal("interrupted", await StateOf("hardy"));
        var survivor = await Spawn(["resume", "hardy", "--json"]);

        Assert.Equal((await Spawn([.. Solve, .. Direct])).Fingerprint, survivor.Fingerprint);
    }

    [Fact]
    public async Task A_kill_while_the_store_is_being_created_is_mended_by_the_same_command()
    {
        string[] solve = ["solve", "rastrigin", .. Brief, "--json"];
        var first = Start([.. solve, "--name", "early"]);
        await first.WhileAliveAsync(() => Task.FromResult(File.Exists(Store)), "the store");
        await first.KillAsync();

        var second = await Spawn([.. solve, "--name", "early"]);

        Assert.Equal((await Cbo([.. solve, .. Direct])).Fingerprint, second.Fingerprint);
    }
}
