using System.Collections.Concurrent;
using Cbo.Actors.Clustering;
using Cbo.Actors.Runtime;
using Cbo.Model;
using Cbo.Solving;
using Cbo.Testing;
using Xunit.Abstractions;

namespace Cbo.Actors.Tests.Clustering;

/// <summary>Which nodes a run takes, and what each of them builds and is sent.</summary>
public sealed class PlacedRunTests(SharedPostgres postgres, ITestOutputHelper output) : TestCluster(postgres, output)
{
    private const string Ring = """
        [[players]]
        name = "agent"
        for = "i in 1..1200"
        variables.x = { min = 0, max = 30 }
        minimize = "(x[i] - 1 - sin(i)^2 - 0.5 * x[mod(i, 1200) + 1])^2"
        """;

    [PostgresTheory]
    [InlineData(0)]
    [InlineData(8)]
    public async Task A_run_takes_a_second_node_once_its_rounds_prove_long_and_that_is_no_recovery(int stateWords)
    {
        var (players, method) = (new ConcurrentDictionary<int, bool>(), new HashingMethod(PartCount: 2, Rounds: 300));
        method = method with { StateWords = stateWords };
        var nodes = await TwoNodesAsync(node => Running(method with
        {
            OnPlay = (_, _) =>
            {
                players[node] = true;
                Thread.Sleep(players.Count < 2 ? 100 : 0);
            },
        }));

        await nodes[0].SubmitAsync(HashingMethod.Request, "a", default);

        Assert.Equal(method.DirectFingerprint(), (await nodes[1].SolutionOf("a")).Fingerprint);
        Assert.Equal(2, players.Count);
        Assert.Empty(await nodes[0].RecoveriesAsync(default));
    }

    [PostgresFact]
    public async Task A_run_stays_where_it_is_if_another_node_cannot_build_its_game()
    {
        var (refusals, builder) = (0, -1);
        var method = new HashingMethod(PartCount: 2, Rounds: 300) { StateWords = 0 };
        var slow = method with { OnPlay = (_, _) => Thread.Sleep(Volatile.Read(ref refusals) == 0 ? 100 : 0) };
        var nodes = await TwoNodesAsync(node => Running(slow) with
        {
            Build = _ => Interlocked.CompareExchange(ref builder, node, -1) is var first && (first == -1 || first == node)
                ? ("Hashing", slow)
                : throw new BadInputException($"Refusal {Interlocked.Increment(ref refusals)}."),
        });

        // The first barrier goes to the younger node.
        await nodes[1].SubmitAsync(HashingMethod.Request, "a", default);

        Assert.Equal(method.DirectFingerprint(), (await nodes[1].SolutionOf("a")).Fingerprint);
        Assert.NotEqual(0, refusals);
    }

    [Fact]
    public async Task Nodes_build_only_their_own_players_and_the_loss_of_one_changes_no_bit()
    {
        var (built, compile) = (new ConcurrentQueue<Range?>(), new NodeOptions().Build);
        NodeOptions = NodeOptions with
        {
            Build = request =>
            {
                built.Enqueue(request.Game.OnlyPlayers);
                return compile(request);
            },
        };
        await AddNodesAsync(3);
        var run = await SubmitAsync(new SolveRequest(new GameSource("ring.toml", Ring), new SolverSettings()));
        run.Tap(TestActor);

        await run.StepAsync();

        // The node that took the submission has the whole game, as has the barrier's, which is the youngest.
        var sent = ReceiveN(6, Wait.Timeout).OfType<RoundBroadcast>().ToDictionary(each => each.Node, each => each.Values.Count);
        Assert.All([sent[0], sent[1]], values => Assert.InRange(values, 2 * 400, (2 * 400) + 10));
        Assert.Equal(400, Assert.Single(built.OfType<Range>()).GetOffsetAndLength(1200).Length);
        run.Garble(seed: 1);
        await run.StepAsync();
        await KillNodeAsync(2);
        Assert.Equal(run.SolveUndisturbed().Fingerprint, (await run.FinishAsync()).Fingerprint);
    }

    [PostgresFact]
    public async Task A_node_of_another_revision_is_refused_and_the_runs_go_on_without_it()
    {
        var (store, first, gate) = (await Postgres.NewDatabaseAsync(), Member(), new RoundGate(5));
        var (method, builds) = (new HashingMethod(), 0);
        var node = await ReadyNodeAsync(first, store, Running(method, gate.Link));
        await node.SubmitAsync(HashingMethod.Request, "a", default);
        await Wait.Until(() => gate.Reached);

        var newer = await StartNodeAsync(Member(first), store, new()
        {
            Revision = Methods.LatestRevision + 1,
            Build = _ => ($"Build {Interlocked.Increment(ref builds)}", method),
        });

        Assert.Contains("another revision", await newer.Stopped.WaitAsync(Wait.Timeout), StringComparison.Ordinal);
        gate.Open();
        Assert.Equal(method.DirectFingerprint(), (await node.SolutionOf("a")).Fingerprint);
        Assert.Equal(0, builds);
        Assert.Empty(await node.RecoveriesAsync(default));
    }

    private async Task<ClusterNode[]> TwoNodesAsync(Func<int, NodeOptions> options)
    {
        var (store, first) = (await Postgres.NewDatabaseAsync(), Member());
        var elder = await ReadyNodeAsync(first, store, options(0) with { Spreads = false });
        return [elder, await ReadyNodeAsync(Member(first), store, options(1) with { Spreads = false })];
    }
}
