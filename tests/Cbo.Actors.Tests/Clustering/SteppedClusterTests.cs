using Cbo.Actors.Protocol;
using Cbo.Solving;
using Xunit.Abstractions;

namespace Cbo.Actors.Tests.Clustering;

public sealed class SteppedClusterTests(ITestOutputHelper output) : ClusterTestKit(output)
{
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public async Task Killing_either_of_two_nodes_changes_no_bit(int victim)
    {
        var method = new HashingMethod(Rounds: 40);
        var run = await StartAsync(method, nodes: 2);
        await run.StepToAsync(20);
        Assert.Equal(0, run.Recoveries);

        await KillNodeAsync(victim);

        Assert.Equal(method.DirectFingerprint(), (await run.FinishAsync()).Fingerprint);
        Assert.Equal((true, 40), (run.HasFinished, run.Round));
        Assert.NotEqual(0, run.Recoveries);
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => KillNodeAsync(victim));
    }

    [Fact]
    public async Task A_run_on_a_bad_network_survives_the_death_of_all_nodes_that_it_began_on()
    {
        var method = new HashingMethod(Rounds: 15);
        var run = await StartAsync(method, nodes: 2);
        run.Garble(seed: 1);
        await run.StepToAsync(5);

        await AddNodesAsync(1);
        await KillNodeAsync(1);
        await run.StepToAsync(10);
        await KillNodeAsync(0);

        Assert.Equal(method.DirectFingerprint(), (await run.FinishAsync()).Fingerprint);
    }

    [Fact]
    public async Task A_step_plays_one_round_and_a_probe_gets_each_of_its_messages_whole_and_once()
    {
        var plays = 0;
        var method = new HashingMethod
        {
            Width = VectorSegment.MaxValues + 1,
            OnPlay = (_, _) => Interlocked.Increment(ref plays),
        };
        var run = await StartAsync(method, nodes: 2);
        run.Tap(TestActor);
        run.DropBroadcast(round: 1, node: 0);
        run.DropReports(round: 2, node: 1);
        Assert.Equal(0, plays);

        for (var round = 1; round <= 3; round++)
        {
            await run.StepAsync();

            var heard = ReceiveN(4, Wait.Timeout).Cast<RoundMessage>().ToList();
            Assert.Equal(round * method.PartCount, plays);
            Assert.All(heard, message => Assert.Equal(round, message.Round));
            Assert.Equal([0, 1], heard.OfType<RoundBroadcast>().Select(sent => sent.Node).Order());
            Assert.All(heard.OfType<RoundBroadcast>(), sent => Assert.Equal(method.Width + 1, sent.Values.Count));
            Assert.Equal([0, 1, 2, 3], heard.OfType<RoundReports>().SelectMany(back => back.Parts.Keys).Order());
        }

        Assert.Equal(method.DirectFingerprint(), (await run.FinishAsync()).Fingerprint);
    }

    [Fact]
    public async Task A_drop_that_never_happened_fails_the_test()
    {
        var run = await StartAsync(new HashingMethod(Rounds: 3), nodes: 1);
        run.DropReports(round: 4);

        var error = await Assert.ThrowsAsync<InvalidOperationException>(run.FinishAsync);

        Assert.Equal("The run took 3 rounds, so round 4 lost no Reports.", error.Message);
    }

    [Fact]
    public async Task An_exception_in_a_game_fails_its_run_alone()
    {
        await Assert.ThrowsAsync<InvalidOperationException>(() => SubmitAsync(OnePlayerGame.Of(x => x)));
        await AddNodesAsync(2);
        var sound = await SubmitAsync(OnePlayerGame.Of(x => (x - 3) * (x - 3)));
        var broken = await SubmitAsync(OnePlayerGame.Of(_ => throw new ArithmeticException("No market today.")));

        var failure = await Assert.ThrowsAsync<RunFailedException>(broken.FinishAsync);

        Assert.Contains("No market today.", failure.Message, StringComparison.Ordinal);
        Assert.Equal(3, (await sound.FinishAsync()).Answer["x"], precision: 4);
    }

    private async Task<SteppedRun> StartAsync(HashingMethod method, int nodes)
    {
        NodeOptions = NodeOptions with { Build = method.Options.Build };
        await AddNodesAsync(nodes);
        return await SubmitAsync(HashingMethod.Request);
    }
}
