using System.Globalization;
using System.Text.Json.Nodes;
using Xunit.Abstractions;
using static Cbo.Testing.ProcessCluster;

namespace Cbo.Fault.Tests;

public sealed class SweepFaultTests(ITestOutputHelper output) : IDisposable
{
    private static readonly string[] Paper = ["sweep", "rastrigin", "--method", "paper", "--no-verify", "--json"];

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("cbo-faults-");

    public void Dispose() => _folder.Delete(recursive: true);

    [FaultFact]
    public async Task A_sweep_that_loses_its_node_and_then_the_database_gives_the_undisturbed_table()
    {
        // Sized by this machine's pace, so that both faults find work left. Two of the four cells take all their steps.
        string[] sweep = [.. Paper, "--particles", "200", "--steps", "100", "--vary", "solver.sigma=-1,0.5,1,1e100"];
        sweep = [.. sweep, "--repeats", (LongRuns.SweepRows / 2).ToString(CultureInfo.InvariantCulture)];

        await DisturbAsync(sweep, async cluster =>
        {
            var witness = cluster.Nodes[0];
            await UntilAsync("cells are done", async () => await cluster.RoundsAsync(witness, "a") > 100);

            // The sweep's actor is on the younger node.
            await cluster.Nodes[1].KillAsync();
            await UntilAsync("the sweep is taken over", async () => await CountAsync(cluster, "res1") > 1);
            var done = await cluster.RoundsAsync(witness, "a");
            await UntilAsync("more cells are done", async () => await cluster.RoundsAsync(witness, "a") > done);

            Assert.Equal(0, await CountAsync(cluster, "fin1"));
            await cluster.Database.StopAsync();
            await Task.Delay(TimeSpan.FromSeconds(10));
            await cluster.Database.RestartAsync();
            Assert.Equal(0, await CountAsync(cluster, "fin1"));
        });
    }

    [FaultFact]
    public Task A_large_cell_is_spread_over_the_nodes_and_outlives_one() =>
        DisturbAsync([.. Paper, "--steps", "200", "--vary", "solver.particles=10,2e6,20"], async cluster =>
        {
            var witness = cluster.Nodes[0];
            await UntilAsync(
                "both nodes have parts", async () => (await cluster.PartsAsync(witness)).Values.Count(n => n > 0) == 2);
            await cluster.Nodes[1].KillAsync();
        });

    private static async Task<JsonNode> Cbo(string[] arguments) =>
        JsonNode.Parse(await Programs.RunAsync([.. Programs.Built.Cbo, .. arguments]))!;

    private static Task<int> CountAsync(ProcessCluster cluster, string manifest) =>
        cluster.Database.CountAsync($"cbo.journal WHERE manifest = '{manifest}'");

    private async Task DisturbAsync(string[] sweep, Func<ProcessCluster, Task> disturb)
    {
        await Cbo([.. sweep, "--engine", "direct", "--out", PathOf("undisturbed")]);
        await using var cluster = await StartAsync(Programs.Built);
        try
        {
            await cluster.AddNodesAsync(2);
            var urls = $"{cluster.Nodes[1].Url},{cluster.Nodes[0].Url}";
            var client = Cbo([.. sweep, "--name", "a", "--cluster", urls, "--out", PathOf("disturbed")]);
            await disturb(cluster);
            await client.WaitAsync(Patience);

            Assert.Equal(File.ReadAllBytes(PathOf("undisturbed/cells.csv")), File.ReadAllBytes(PathOf("disturbed/cells.csv")));
            Assert.Single((await cluster.GetAsync(cluster.Nodes[0], "runs")).AsArray());
        }
        finally
        {
            output.WriteLine(cluster.Log);
        }
    }

    private string PathOf(string name) => Path.Combine(_folder.FullName, name);
}
