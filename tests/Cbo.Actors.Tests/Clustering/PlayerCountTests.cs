using Cbo.Actors.Runtime;
using Cbo.Model;
using Cbo.Solving;
using Cbo.Testing;
using Xunit.Abstractions;

namespace Cbo.Actors.Tests.Clustering;

public sealed class PlayerCountTests(SharedPostgres postgres, ITestOutputHelper output) : TestCluster(postgres, output)
{
    [Fact]
    public async Task Slices_of_swarms_and_blocks_of_players_are_counted_as_the_players_that_they_are()
    {
        await using var store = new WatchedStore();
        await using var node = await ReadyNodeAsync(Member(), store.Path, new NodeOptions { Link = new RoundGate(0).Link });
        var paper = new SolverSettings { Method = MethodKind.Paper, Particles = 200_000 };

        foreach (var (players, settings) in new[] { (4, paper), (2500, new()) })
        {
            var set = new Dictionary<string, string> { ["players"] = $"{players}" };
            var request = new SolveRequest(new GameSource("rastrigin", null) { Overrides = set }, settings);
            var parts = new NodeOptions().Build(request).Method.PartCount;
            var run = await node.SubmitAsync(request, null, default);

            await Wait.Until(async () => (await node.MembersAsync(default))[0].Parts == parts);
            Assert.NotEqual(players, parts);
            await PlayersAreAsync(node, players);
            await node.CancelAsync(run.Id, default);
            await PlayersAreAsync(node, 0);
        }
    }
}
