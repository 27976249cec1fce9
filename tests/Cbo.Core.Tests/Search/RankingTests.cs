using Cbo.Lanes;
using Cbo.Search;

namespace Cbo.Tests.Search;

public class RankingTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(8)]
    [InlineData(77)]
    public void Indexes_come_in_the_order_of_a_stable_sort(int count)
    {
        var random = new RandomSequence(new NoiseKey(1));
        double[] costs = [.. Enumerable.Range(0, count).Select(_ => 1.0 / random.Below(6))];
        var ranking = new Ranking(costs);
        var taken = new List<int>();

        while (ranking.TryTake(out var index))
            taken.Add(index);

        Assert.Equal(Enumerable.Range(0, count).OrderBy(index => costs[index]), taken);
    }
}
