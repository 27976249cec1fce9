using Cbo.Actors.Barrier;
using Cbo.Actors.Scheduling;

namespace Cbo.Actors.Tests.Barrier;

public sealed class PlacementTests
{
    private const long Plenty = 1L << 40;

    [Theory]
    [InlineData(2, new[] { 1, 1 }, new[] { 1, 1 })]
    [InlineData(4, new[] { 8, 8, 8, 8 }, new[] { 1, 1, 1, 1 })]
    [InlineData(100, new[] { 1, 3 }, new[] { 25, 75 })]
    public void Parts_are_shared_out_by_threads(int parts, int[] threads, int[] shares) =>
        Assert.Equal(shares, Shares(parts, [.. threads.Select((count, index) => new NodeCapacity($"{index}", count, Plenty))]));

    [Fact]
    public void A_run_that_needs_the_memory_is_shared_out_by_memory() =>
        Assert.Equal([75, 25], Shares(100, [new("a", 1, 75 * 64), new("b", 8, 25 * 64)]));

    [Fact]
    public void A_node_that_would_get_no_part_moves_nothing()
    {
        var placement = new Placement(new HashingMethod(PartCount: 2), [new("a", 8, Plenty)], rotation: 0);

        Assert.True(placement.Suits([new("a", 8, Plenty), new("b", 1, Plenty)]));
        Assert.False(placement.Suits([new("a", 8, Plenty), new("b", 8, Plenty)]));
        Assert.False(placement.Suits([]));
    }

    private static int[] Shares(int parts, NodeCapacity[] nodes)
    {
        var placement = new Placement(new HashingMethod(parts), nodes, rotation: 7);
        return [.. nodes.Select(node => Enumerable.Range(0, parts).Count(part => placement[part] == node.Id))];
    }
}
