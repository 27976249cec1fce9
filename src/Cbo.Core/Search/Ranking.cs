using System.Runtime.CompilerServices;

namespace Cbo.Search;

/// <summary>
/// Gives the indexes of costs, least first, with ties by index. It is a tournament tree, because a search seldom asks for more
/// than the first few, and sorting them all would take longer than evaluating them did.
/// </summary>
internal readonly ref struct Ranking
{
    private const int Taken = -1;

    private readonly ReadOnlySpan<double> _costs;

    // Node n holds the winner of nodes 2n and 2n + 1. The leaves are the second half.
    private readonly int[] _winners;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Ranking(ReadOnlySpan<double> costs)
    {
        _costs = costs;
        _winners = new int[2 * costs.Length];
        for (var index = 0; index < costs.Length; index++)
            _winners[costs.Length + index] = index;
        for (var node = costs.Length - 1; node > 0; node--)
            Play(node);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryTake(out int index)
    {
        index = _winners[1];
        if (index == Taken)
            return false;

        _winners[_costs.Length + index] = Taken;
        for (var node = (_costs.Length + index) / 2; node > 0; node /= 2)
            Play(node);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Play(int node)
    {
        var (left, right) = (_winners[2 * node], _winners[(2 * node) + 1]);
        var (first, second) = (Math.Min(left, right), Math.Max(left, right));
        _winners[node] = first == Taken || _costs[second] < _costs[first] ? second : first;
    }
}
