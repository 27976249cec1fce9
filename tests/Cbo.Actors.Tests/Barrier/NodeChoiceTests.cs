using Cbo.Actors.Barrier;
using Cbo.Actors.Scheduling;

namespace Cbo.Actors.Tests.Barrier;

public sealed class NodeChoiceTests
{
    private const long Memory = 1L << 40;

    private static readonly HashingMethod Method = new(PartCount: 1000) { StateWords = 0 };

    private readonly View _cluster = new([.. Enumerable.Range(0, 100).Select(id => new NodeCapacity($"{id}", 1, Memory))]);

    [Theory]
    [InlineData(0.00002, 1)]
    [InlineData(0.0009, 1)]
    [InlineData(0.025, 10)]
    [InlineData(10, 100)]
    public void A_run_begins_on_its_barriers_node_and_takes_as_many_more_as_shorten_its_rounds(double roundSeconds, int nodes)
    {
        var choice = Begin(Method);
        Assert.Equal([_cluster.SelfId], choice.Current(_cluster).Select(node => node.Id));

        var better = choice.Better(_cluster, Rounds(roundSeconds), TimeSpan.FromSeconds(100 * roundSeconds));

        Assert.Equal(nodes, better?.Count ?? 1);
        Assert.Equal(_cluster.SelfId, better?[0].Id ?? _cluster.SelfId);
    }

    [Fact]
    public void Nodes_do_not_pay_where_the_coordinator_takes_the_time_or_the_parts_are_too_few()
    {
        Assert.Null(Begin(Method).Better(_cluster, Rounds(0.025), elapsed: TimeSpan.FromSeconds(100)));
        Assert.Equal(3, Begin(Method with { PartCount = 3 }).Better(_cluster, Rounds(10), TimeSpan.FromSeconds(1000))?.Count);
    }

    [Fact]
    public void A_run_gives_nodes_back_where_the_network_proves_slow()
    {
        var choice = Begin(Method);
        choice.Take(choice.Better(_cluster, Rounds(0.025), TimeSpan.FromSeconds(2.5))!);

        var better = choice.Better(_cluster, Rounds(0.025) with { LeastWaitSeconds = 0.1 }, TimeSpan.FromSeconds(10));

        Assert.Single(better!);
    }

    [Fact]
    public void A_run_keeps_its_nodes_when_others_come_and_replaces_one_that_goes()
    {
        var choice = Begin(Method);
        var taken = choice.Better(_cluster, Rounds(0.025), TimeSpan.FromSeconds(2.5))!;
        choice.Take(taken);

        var now = choice.Current(new View([new("new", 1, Memory), .. _cluster.Nodes.Where(node => node != taken[^1])]));

        Assert.Equal(taken.Count, now.Count);
        Assert.Equal([taken[^1]], taken.Except(now));
    }

    [Fact]
    public void Costly_rounds_and_large_swarms_take_many_nodes_at_once()
    {
        var small = new View([.. _cluster.Nodes.Select(node => node with { MemoryBytes = 1_000_000 })]);

        Assert.Equal(100, Begin(Method with { HasCostlyRounds = true }).Current(_cluster).Count);
        Assert.Equal(100, new NodeChoice(Method with { StateWords = 200 }, spreads: false, rotation: 0).Current(small).Count);
        Assert.Equal(10, Begin(Method with { StateWords = 50_000 }).Current(_cluster).Count);
    }

    private static RoundCosts Rounds(double seconds) => RoundCosts.None with { Rounds = 100, WorkSeconds = 100 * seconds };

    private NodeChoice Begin(HashingMethod method)
    {
        var choice = new NodeChoice(method, spreads: false, rotation: 7);
        choice.Take(choice.Current(_cluster));
        return choice;
    }

    private sealed record View(IReadOnlyList<NodeCapacity> Nodes) : IClusterView
    {
        public string SelfId => "42";

        public bool IncludesSelf => true;

        public void TellOtherNodes(string actor, object message) => throw new NotSupportedException();
    }
}
