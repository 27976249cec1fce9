using System.Globalization;
using System.Text.Json.Nodes;
using Cbo.Node.Commands;
using Cbo.Node.Running;
using Cbo.Node.Terminal;

namespace Cbo.Node.Tests.Commands;

public sealed class SolveTests : Sandbox
{
    private const string Bowl = """
        name = "Bowl"

        [parameters]
        target = 1

        [[players]]
        name = "solo"
        variables.x = { min = -5, max = 5 }
        maximize = "7 - (x - target)^2"

        [solver]
        method = "paper"
        seed = 7
        steps = 800
        """;

    [Fact]
    public async Task The_json_has_the_documented_fields_and_the_direct_engine_stores_nothing()
    {
        var outcome = (await Cbo(["solve", Save("bowl.toml", Bowl), .. Direct, "--no-verify", "--json"])).Exits(0);

        var result = outcome.Json.AsObject();
        Assert.Equal((1, 7), ((int)result["format"]!, (int)result["seed"]!));
        Assert.Equal(("Bowl", "paper", "unverified"), (outcome.Text("game"), outcome.Text("method"), outcome.Text("status")));
        Assert.All(["run", "regret", "variance"], field => Assert.True(result.ContainsKey(field) && result[field] is null));
        Assert.Equal(1, outcome.Profile["x"], 0.01);
        Assert.Equal(7, (double)result["players"]![0]!["objective"]!, 0.001);
        Assert.InRange((long)result["rounds"]!, 800, long.MaxValue);
        Assert.InRange((long)result["evaluations"]!, 800, long.MaxValue);
        Assert.InRange((double)result["seconds"]!["solve"]!, double.Epsilon, (double)result["seconds"]!["total"]!);
        Assert.Empty(outcome.Error);
        Assert.Equal(["bowl.toml"], Entries);
    }

    [Fact]
    public async Task Flags_win_over_the_file_and_set_replaces_a_parameter()
    {
        string[] flags = ["--no-verify", "--seed", "0", "--set", "target = -2", "--json"];

        var outcome = await Cbo(["solve", Save("bowl.toml", Bowl), .. Direct, .. flags]);

        Assert.Equal((0, 800), ((int)outcome.Json["seed"]!, (int)outcome.Json["settings"]!["steps"]!));
        Assert.Equal(-2, outcome.Profile["x"], 0.01);
    }

    [Fact]
    public async Task Divergence_is_warned_of_and_exits_3_with_valid_json()
    {
        var outcome = await Cbo(["solve", "nonsmooth", .. Direct, "--method", "paper", "--lambda", "1e4", "--json"]);

        Assert.Equal("diverged", outcome.Exits(3).Text("status"));
        Assert.Contains("warning: lambda*dt", outcome.Error);
    }

    [Fact]
    public async Task A_time_limit_ends_an_endless_run_with_its_best_so_far()
    {
        var outcome = await Cbo(["solve", "rastrigin", .. Direct, .. Endless, "--time-limit", "0.05", "--json"]);

        Assert.Equal(4, outcome.Profile.Count);
    }

    [Fact]
    public async Task The_output_folder_holds_the_same_answer_as_standard_output()
    {
        string[] solve = ["solve", "oligopoly", .. Direct, .. Brief, "--out", PathOf("out/deep"), "--json"];
        var earlier = (await Cbo([.. solve[..^1], "--seed", "1"])).Exits(0);
        Assert.Equal($"Saved report.html, strategies.csv, history.csv and result.json in {PathOf("out/deep")}.\n", earlier.Error);

        var outcome = (await Cbo(solve)).Exits(0);

        var files = Directory.GetFileSystemEntries(PathOf("out/deep")).Select(Path.GetFileName).Order();
        Assert.Equal(["history.csv", "report.html", "result.json", "strategies.csv"], files);
        Assert.True(JsonNode.DeepEquals(outcome.Json, JsonNode.Parse(File.ReadAllText(PathOf("out/deep/result.json")))));
        var values = File.ReadLines(PathOf("out/deep/strategies.csv")).Skip(1).Select(line => line.Split(',')[^5]);
        Assert.Equal(outcome.Profile.Values, values.Select(value => double.Parse(value, CultureInfo.InvariantCulture)));
        var history = File.ReadAllLines(PathOf("out/deep/history.csv"));
        Assert.Equal("round,variance,residual,spread,regret", history[0]);
        Assert.InRange(history.Length, 10, 40);
    }

    [Fact]
    public async Task A_pipe_gets_no_control_codes_and_a_terminal_gets_colour()
    {
        string[] solve = ["solve", "rastrigin", .. Direct, .. Brief];

        var (piped, shown) = (await Cbo(solve), await Cbo(isTerminal: true, solve));

        Assert.DoesNotContain('\e', piped.Out);
        Assert.Empty(piped.Error);
        Assert.Contains('\e', shown.Out);
    }

    [Fact]
    public async Task An_interrupted_direct_run_exits_130_with_the_command_that_starts_it_again()
    {
        var outcome = await Cbo(isTerminal: false, ["solve", SaveExample("cournot"), .. Direct, .. Endless], new(canceled: true));

        Assert.Contains($"cbo solve '{PathOf("cournot.toml")}' --engine direct --method paper", outcome.Exits(130).Error);
    }

    [LinuxFact]
    public async Task A_log_on_a_full_disk_does_not_cost_the_result()
    {
        var output = new StringWriter();
        using var disk = new FileStream("/dev/full", FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
        var shell = new Shell(output, new StreamWriter(disk) { AutoFlush = true }, name => name == "CBO_STORE" ? Store : null);

        Assert.Equal(ExitCode.Success, await CommandLine.RunAsync(["solve", "rastrigin", .. Brief], shell, default));
        Assert.Contains("fingerprint", output.ToString());
    }

    [Fact]
    public async Task Help_lists_every_solver_flag()
    {
        var help = (await Cbo("solve", "--help")).Exits(0).Out;

        var flags = "method seed equilibria tolerance time-limit no-verify particles steps dt sigma alpha noise".Split(' ');
        Assert.All(flags, flag => Assert.Contains($"--{flag} ", help));
        Assert.Matches(@"--alpha <N> .*\[default: 1e10]", help);
        Assert.Equal(help, (await Cbo("help", "solve")).Exits(0).Out);
        Assert.Equal((await Cbo("--version")).Out, (await Cbo("version")).Exits(0).Out);
    }
}
