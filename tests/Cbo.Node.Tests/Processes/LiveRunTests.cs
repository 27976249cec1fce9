namespace Cbo.Node.Tests.Processes;

public sealed class LiveRunTests : Sandbox
{
    private static readonly string[] Solve = ["solve", "rastrigin", .. Endless, "--name", "live", "--threads", "1"];

    [LinuxTheory]
    [InlineData(Signal.Interrupt)]
    [InlineData(Signal.Terminate)]
    public async Task A_signal_exits_130_with_the_command_that_resumes(Signal signal)
    {
        var run = await Running([.. Solve, "--store", "my runs.db", "--out", "out", "--json"]);

        run.Send(signal);

        var outcome = (await run.ExitAsync()).Exits(130);
        Assert.Matches(@"\n  cbo resume live --store 'my runs.db' (--threads 1 )?--out out --json\n$", outcome.Error);
        Assert.Equal("interrupted", outcome.Text("status"));
        Assert.Equal("interrupted", (await Cbo("status", "live", "--store", PathOf("my runs.db"), "--json")).Text("state"));
        Assert.False(Directory.Exists(PathOf("out")));
    }

    [LinuxFact]
    public async Task A_direct_run_into_a_pipe_loads_no_actors_web_server_or_drawing_and_stops_on_a_signal()
    {
        var run = Start(["solve", "rastrigin", .. Endless, .. Direct, "--threads", "1"]);

        // Processor time counts work, not waiting, and start-up takes well under this.
        await run.WhileAliveAsync(() => Task.FromResult(run.ProcessorTime > TimeSpan.FromSeconds(1.5)), "the rounds");

        Assert.Contains("Cbo.Core.dll", run.MemoryMap);
        Assert.DoesNotMatch(@"/(Akka|Spectre|Microsoft\.AspNetCore|System\.Net\.Http)[\w.]*\.dll", run.MemoryMap);
        run.Send(Signal.Terminate);
        Assert.Contains("To start again", (await run.ExitAsync()).Exits(130).Error);
    }

    [LinuxFact]
    public async Task A_second_process_only_follows_a_live_run_until_its_owner_dies()
    {
        var owner = await Running(Solve);
        var follower = await Running(Solve);

        (await Cbo([.. Solve, "--seed", "1"])).IsRefused("'live'");
        (await Cbo("delete", "live")).IsRefused("still running");
        (await Cbo("result", "live")).IsRefused("still running");
        await Advances(owner);
        Assert.Contains("Akka.Persistence.Sql.dll", owner.MemoryMap);
        Assert.DoesNotContain("Akka.Persistence.Sql.dll", follower.MemoryMap);

        await owner.KillAsync();
        await Advances(follower);
    }

    [Fact]
    public async Task A_run_is_cancelled_from_a_second_process()
    {
        var run = await Running(Solve);

        var cancel = await Spawn(["cancel", "live", "--json"]);

        Assert.Equal("cancelled", cancel.Exits(0).Text("state"));
        Assert.Contains("was cancelled", (await run.ExitAsync()).Exits(1).Error);
        Assert.Equal("cancelled", await StateOf("live"));
    }

    private async Task<CboProcess> Running(string[] arguments)
    {
        var process = Start(arguments);
        await process.SaysAsync("Run live is running");
        return process;
    }

    private async Task Advances(CboProcess process)
    {
        var stored = await StoredRoundsOf("live");
        await process.WhileAliveAsync(async () => await StoredRoundsOf("live") > stored, "a new checkpoint");
    }
}
