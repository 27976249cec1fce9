using Xunit.Abstractions;
using static Cbo.Testing.ProcessCluster;

namespace Cbo.Fault.Tests;

/// <summary>Takes a busy cluster of version 0.1 through the steps of docs/operations.md.</summary>
public sealed class UpgradeTests(ITestOutputHelper output) : IDisposable
{
    private const string Sweep = "game=rastrigin&method=paper&verify=false&particles=200&steps=100&vary=solver.sigma=0.5,1";

    private readonly DirectoryInfo _installed = Directory.CreateTempSubdirectory("cbo-upgrade-");

    public void Dispose() => _installed.Delete(recursive: true);

    [UpgradeFact]
    public async Task No_run_is_lost_and_the_two_versions_never_work_together()
    {
        var (runs, repeats) = (LongRuns.Both, LongRuns.SweepRows / 2);
        var (oldNode, oldSeed) = (await Released.BuildAsync("Cbo.Node"), await Released.BuildAsync("Cbo.Seed"));
        var (newNode, newSeed) = (Path.GetDirectoryName(Programs.Built.Cbo[1])!, Path.GetDirectoryName(Programs.Built.Seed[1])!);
        var setup = new ClusterSetup(Install("cbo", oldNode), Install("cbo-seed", oldSeed)) { NodeFlags = [] };
        await using var cluster = await StartAsync(setup);
        try
        {
            await cluster.AddNodesAsync(2);
            var (first, second) = (cluster.Nodes[0], cluster.Nodes[1]);
            await cluster.SubmitAsync(first, "finished", "game=oligopoly");
            var finished = (string?)(await cluster.ResultAsync(first, "finished"))["fingerprint"];

            // One member at a time, as version 0.1's manual had it, is refused.
            await StopAsync(second);
            Install("cbo", newNode);
            second.Start();
            Assert.Equal(1, await second.ExitAsync());
            await UntilAsync("it says why", () => Task.FromResult(cluster.Log.Contains("an older cbo is computing")));
            Install("cbo", oldNode);
            second.Start();
            await UntilAsync("the old node is back", async () => (await cluster.PlayersAsync(second)).Count == 3);

            foreach (var run in runs)
                await cluster.SubmitAsync(first, run.Name, run.Query, run.Text);
            await cluster.SubmitAsync(first, "sweep", $"{Sweep}&repeats={repeats}");
            foreach (var name in (string[])["paper", "sweep"])
                await UntilAsync($"{name} is under way", async () => await cluster.RoundsAsync(first, name) > 0);

            await Task.WhenAll(StopAsync(first), StopAsync(second));
            await StopAsync(cluster.Seed);
            Assert.Equal(1, await cluster.Database.CountAsync("cbo.journal WHERE manifest IN ('fin1', 'fai1')"));
            Install("cbo", newNode);
            Install("cbo-seed", newSeed);
            Array.ForEach([cluster.Seed, first], member => member.Start());
            await UntilAsync("the new version answers", async () => (await cluster.PlayersAsync(first)).Count == 2);

            // A node that was overlooked is refused too.
            Install("cbo", oldNode);
            second.Start();
            Assert.Equal(1, await second.ExitAsync());
            Install("cbo", newNode);
            second.Start();

            foreach (var run in runs)
            {
                Assert.Equal(run.Fingerprint, (string?)(await cluster.ResultAsync(second, run.Name))["fingerprint"]);
                var notice = (string?)(await cluster.GetAsync(first, $"runs/{run.Name}"))["notice"];
                Assert.Equal(run.Name != "paper", notice?.Contains("started again") == true);
            }

            Assert.Equal(finished, (string?)(await cluster.ResultAsync(first, "finished"))["fingerprint"]);
            await UntilAsync(
                "the sweep ends", async () => (string?)(await cluster.GetAsync(first, "runs/sweep"))["state"] == "finished");
            Assert.Equal(2 * repeats, await cluster.RoundsAsync(first, "sweep"));
        }
        finally
        {
            output.WriteLine(cluster.Log);
        }
    }

    private static async Task StopAsync(MemberProcess member)
    {
        member.Terminate();
        Assert.Equal(0, await member.ExitAsync());
    }

    /// <summary>Points the program's link at this version, and gives the command, which stays the same.</summary>
    private string[] Install(string program, string folder)
    {
        var link = Path.Combine(_installed.FullName, program);
        File.Delete(link);
        Directory.CreateSymbolicLink(link, folder);
        return [Programs.Built.Cbo[0], Path.Combine(link, $"{program}.dll")];
    }
}
