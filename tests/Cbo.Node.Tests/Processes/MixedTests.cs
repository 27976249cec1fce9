using System.Globalization;
using Cbo.Testing;

namespace Cbo.Node.Tests.Processes;

public sealed class MixedTests : ApiSandbox
{
    // The guard takes door 1 with probability prize/(prize + 1), and the thief with the rest.
    private const string Patrol = """
        parameters.prize = 3
        [[players]]
        name = "thief"
        variables.t = { values = [0, 1] }
        maximize = "(t != g)*if(t == 1, prize, 1)"
        [[players]]
        name = "guard"
        variables.g = { values = [0, 1] }
        minimize = "(t != g)*if(t == 1, prize, 1)"
        """;

    [Fact]
    public async Task Engines_clusters_and_vector_widths_give_the_same_mixtures()
    {
        var game = Path.Combine(Checkout.Root, "tests", "games", "mixed", "inspection.toml");
        string[] solve = ["solve", game, "--mixed", "--json"];

        var expected = (await Cbo([.. solve, .. Direct, "--threads", "1"])).Fingerprint;

        Assert.Equal(expected, (await Cbo(solve)).Fingerprint);
        Assert.Equal(expected, (await Cbo([.. solve, "--cluster", await ServeAsync()])).Fingerprint);
        Assert.Equal(expected, (await Spawn([.. solve, .. Direct], ("DOTNET_MaxVectorTBitWidth", "128"))).Fingerprint);
    }

    [Fact]
    public async Task The_example_has_the_revenue_of_the_textbook()
    {
        var result = (await Cbo(["solve", SaveExample("all-pay"), .. Direct, "--json"])).Exits(0).Json;

        Assert.Equal(40 + 32, (double)result["outputs"]!["revenue"]!, 0.5);
        Assert.Equal(20, (double)result["players"]![0]!["objective"]!, 0.5);
    }

    [Fact]
    public async Task A_sweep_has_the_means_of_the_mixtures()
    {
        string[] sweep = ["sweep", Save("patrol.toml", Patrol), "--mixed", "--vary", "prize=1,3"];

        (await Cbo([.. sweep, .. Direct, "--out", PathOf("out")])).Exits(0);

        var rows = File.ReadAllLines(PathOf("out/cells.csv")).Select(line => line.Split(',')).ToArray();
        var guards = rows[1..].Select(row => double.Parse(row[Array.IndexOf(rows[0], "g")], CultureInfo.InvariantCulture));
        Assert.Equal([0.5, 0.75], guards.Select(mean => Math.Round(mean, 9)));
    }

    [PythonFact]
    public async Task A_program_can_be_the_objective()
    {
        var program = Save("seek.py", """
            import json, sys
            for line in sys.stdin:
                batch = json.loads(line)
                (rival,) = batch["rivals"].values()
                print(json.dumps([(own - rival) ** 2 for move in batch["moves"] for own in move.values()]), flush=True)
            """);
        var game = Save("seek.toml", """
            [[players]]
            variables.x = { values = [0, 1, 4] }
            maximize = { program = "seek" }
            [[players]]
            variables.y = { min = 0, max = 5 }
            minimize = { program = "seek" }
            """);

        var outcome = await Cbo(["solve", game, "--program", $"seek=python3 '{program}'", "--mixed", .. Direct, "--json"]);

        Assert.All(outcome.Exits(0).Profile.Values, mean => Assert.Equal(2, mean, 1e-8));
    }
}
