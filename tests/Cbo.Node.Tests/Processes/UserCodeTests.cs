using System.Net;
using System.Net.Sockets;
using Cbo.Games;
using Cbo.Testing;
using Cbo.UserCode;

namespace Cbo.Node.Tests.Processes;

/// <summary>This assembly is the plug-in.</summary>
public sealed class UserCodeTests : ApiSandbox
{
    private static readonly string Examples = Path.Combine(Checkout.Root, "examples", "python");
    private static readonly string Fishery = Path.Combine(Examples, "fishery.toml");
    private static readonly string[] Program = ["--program", $"fishery=python3 '{Path.Combine(Examples, "fishery.py")}'"];
    private static readonly string[] Plugin = ["--plugin", typeof(UserCodeTests).Assembly.Location];

    [PythonFact]
    public async Task The_python_example_gives_its_twins_equilibrium_on_both_engines_and_verifies()
    {
        var embedded = await Cbo(["solve", Fishery, .. Program, "--json"]);

        await AssertIsTwinsEquilibrium(embedded);
        Assert.Equal(embedded.Fingerprint, (await Cbo(["solve", Fishery, .. Program, .. Direct, "--json"])).Fingerprint);
        (await Cbo(["verify", Fishery, .. Program, .. Direct, "--result", Save("result.json", embedded.Out)])).Exits(0);
    }

    [PostgresFact]
    public async Task Two_nodes_run_both_kinds_of_code_and_one_that_lacks_it_says_so_first()
    {
        await using var database = await PostgresServer.StartAsync();
        var founder = FreeAddress();
        string[] node = ["node", "--http", "127.0.0.1:0", "--threads", "1", "--store", database.Address];
        var url = await Start([.. node, "--listen", founder, .. Program, .. Plugin]).UrlAsync();
        Start([.. node, "--listen", FreeAddress(), "--join", founder, .. Program, .. Plugin]);
        await NodesAreUp(url, 2);

        await AssertIsTwinsEquilibrium(await Cbo("solve", Fishery, "--cluster", url, "--json"));
        Assert.Equal(
            (await Cbo(["solve", "chase", .. Plugin, .. Direct, "--json"])).Fingerprint,
            (await Cbo(["solve", "chase", .. Plugin, "--cluster", url, "--json"])).Fingerprint);
        (await Curl("POST", $"{url}/v1/runs?game=chase&name=by-name")).Exits(202);

        var bare = FreeAddress();
        Start([.. node, "--listen", bare, "--join", founder]);
        await NodesAreUp(url, 3);
        (await Cbo("solve", Fishery, "--cluster", url)).IsRefused($"The node at {bare} has no program 'fishery'");
        (await Cbo(["solve", "chase", .. Plugin, "--cluster", url])).IsRefused($"The node at {bare} has no plug-in");
    }

    [Fact]
    public async Task A_game_whose_program_is_not_given_is_refused_and_nothing_is_stored()
    {
        (await Cbo("solve", Fishery)).IsRefused("--program fishery=COMMAND");
        (await Cbo(["solve", Fishery, .. Direct])).IsRefused("--program fishery=COMMAND");
        Assert.Empty(Entries);
    }

    [Fact]
    public async Task An_exception_in_a_plugin_fails_its_run_with_the_player_and_the_point()
    {
        var failed = (await Cbo(["solve", "chase", .. Plugin, "--set", "limit=4", "--name", "a"])).Exits(1);

        Assert.Matches(@"The objective of hare threw ArgumentOutOfRangeException at y = [4-9]", failed.Error);
        Assert.Equal("failed", await StateOf("a"));
    }

    [Fact]
    public async Task A_plugins_game_is_swept_alike_on_both_engines_and_a_cell_that_throws_is_a_row()
    {
        string[] sweep = ["sweep", "chase", .. Plugin, "--vary", "limit=4,10", "--out"];
        (await Cbo([.. sweep, PathOf("stored")])).Exits(0);
        (await Cbo([.. sweep, PathOf("direct"), .. Direct])).Exits(0);

        var rows = File.ReadAllLines(PathOf("stored/cells.csv"));
        Assert.Equal(File.ReadAllLines(PathOf("direct/cells.csv")), rows);
        Assert.Contains("The objective of hare threw", rows[1]);
        Assert.Contains("equilibrium", rows[2]);
    }

    [PythonFact]
    public async Task A_programs_game_is_swept_with_each_cells_parameters()
    {
        (await Cbo(["sweep", Fishery, .. Program, "--vary", "cost=0.3,5", "--out", Folder])).Exits(0);

        // At the higher cost, fishing never pays.
        var rows = File.ReadAllLines(PathOf("cells.csv"));
        Assert.Matches(@"equilibrium.*,0\.\d+,0\.\d+", rows[1]);
        Assert.Matches("equilibrium.*,0,0(,|$)", rows[2]);
    }

    [LinuxFact]
    public async Task A_plugins_run_resumes_only_with_the_plugin()
    {
        var process = Start(["solve", "chase", .. Plugin, .. Endless, "--threads", "1", "--name", "a"]);
        await process.SaysAsync("Run a is running");
        process.Send(Signal.Terminate);

        Assert.Matches("cbo resume a .*--plugin ", (await process.ExitAsync()).Exits(130).Error);
        (await Cbo("resume", "a")).IsRefused("no plug-in with the game 'chase'");
        var before = await StoredRoundsOf("a");
        await Start(["resume", "a", .. Plugin, "--threads", "1"])
            .WhileAliveAsync(async () => await StoredRoundsOf("a") > before, "it stored more rounds");
    }

    [LinuxTheory]
    [InlineData(Signal.Kill, "actors")]
    [InlineData(Signal.Terminate, "actors")]
    [InlineData(Signal.Interrupt, "direct")]
    public async Task A_hung_program_ends_with_cbo_however_cbo_ends(Signal signal, string engine)
    {
        const string Hangs = "fishery=sh -c 'echo $$ > starting; mv starting started; exec sleep 9999'";
        var process = Start(["solve", Fishery, "--program", Hangs, "--engine", engine, "--threads", "1"]);
        await process.WhileAliveAsync(() => Task.FromResult(File.Exists(PathOf("started"))), "the program started");
        var executable = $"/proc/{File.ReadAllText(PathOf("started")).Trim()}/exe";

        process.Send(signal);
        (await process.ExitAsync()).Exits(signal == Signal.Kill ? 137 : 130);

        await Eventually.Holds(() => Task.FromResult(new FileInfo(executable).LinkTarget is null), () => "the program ended");
    }

    private static string FreeAddress()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return listener.LocalEndpoint.ToString()!;
    }

    private Task NodesAreUp(string url, int count) => Eventually.Holds(
        async () => (await Cbo("members", "--cluster", url)).Out.Split('\n').Count(line => line.Contains(" up ")) == count,
        () => $"{count} nodes were up");

    private async Task AssertIsTwinsEquilibrium(Outcome outcome)
    {
        var twin = await Cbo(["solve", Path.Combine(Examples, "fishery-formulas.toml"), .. Direct, "--json"]);

        Assert.Equal("equilibrium", outcome.Exits(0).Text("status"));
        Assert.All(twin.Profile, effort => Assert.Equal(effort.Value, outcome.Profile[effort.Key], 1e-9));
    }
}

public sealed class ChasePlugin : IGamePlugin
{
    public string Name => "chase";

    public Game Create(GameParameters parameters)
    {
        var (game, limit) = (new GameBuilder("Chase"), parameters.Number("limit", 10));
        var (fox, hare) = (game.AddPlayer("fox"), game.AddPlayer("hare"));
        var (x, y) = (fox.AddVariable("x", 0, 9), hare.AddVariable("y", 0, 9));
        fox.Minimize(p => Math.Abs(p[x] - (p[y] / 2)));
        hare.Minimize(p => p[y] > limit ? throw new ArgumentOutOfRangeException(nameof(parameters)) : Math.Abs(p[y] - 3));
        return game.Build();
    }
}
