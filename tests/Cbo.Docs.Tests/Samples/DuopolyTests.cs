using Cbo.Actors.Testing;
using Cbo.Games;
using Xunit.Abstractions;

namespace MyGame.Tests;

public sealed class DuopolyTests(ITestOutputHelper output) : ClusterTestKit(output)
{
    [Fact]
    public async Task Lost_messages_and_a_dead_node_change_no_bit()
    {
        var game = new GameBuilder("Duopoly");
        var (north, south) = (game.AddPlayer("north"), game.AddPlayer("south"));
        var (x, y) = (north.AddVariable("x", 0, 100), south.AddVariable("y", 0, 100));
        north.Maximize(at => at[x] * (90 - at[x] - at[y]));
        south.Maximize(at => at[y] * (90 - at[x] - at[y]));

        await AddNodesAsync(2);
        var run = await SubmitAsync(game.Build());
        var probe = CreateTestProbe();
        run.Tap(probe);

        await run.StepAsync();
        Assert.Equal(1, (await probe.ExpectMsgAsync<RoundBroadcast>()).Round);

        run.DropReports(round: 2);
        await run.StepToAsync(2);
        await KillNodeAsync(1);
        var solution = await run.FinishAsync();

        Assert.NotEqual(0, run.Recoveries);
        Assert.Equal(30, solution.Answer["x"], precision: 4);
        Assert.Equal(run.SolveUndisturbed().Fingerprint, solution.Fingerprint);
    }
}
