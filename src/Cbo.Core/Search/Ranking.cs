using System.Runtime.CompilerServices;

namespace Cbo.Search;

internal static class Ranking
{
    /// <summary>The indexes of the least costs, least first. Ties go by index, so the order is the same under any sort.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int[] Least(ReadOnlySpan<double> costs, int count)
    {
        if (count == 1)
        {
            var least = 0;
            for (var index = 1; index < costs.Length; index++)
                least = costs[index] < costs[least] ? index : least;
            return [least];
        }

        var (keys, order) = (costs.ToArray(), new int[costs.Length]);
        for (var index = 0; index < order.Length; index++)
            order[index] = index;
        Array.Sort(keys, order);
        for (int first = 0, end = 1; first < count; first = end++)
        {
            while (end < keys.Length && keys[end] == keys[first])
                end++;
            order.AsSpan(first..end).Sort();
        }

        return order[..count];
    }
}
