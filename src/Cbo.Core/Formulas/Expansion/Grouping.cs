using System.Runtime.InteropServices;

namespace Cbo.Formulas.Expansion;

/// <summary>
/// Items sorted by several keys each, so that those which agree on the first few keys lie together, in their former order.
/// It is a database's composite index, built in linear time by a radix sort.
/// </summary>
internal sealed class Grouping
{
    private readonly KeyIndex[] _keys;
    private readonly int[] _starts;

    // For each level but the first, which _starts serves: the entry in _keys of each sorted item.
    private readonly int[][] _entries;

    /// <param name="keys">For each level, each item's key.</param>
    public Grouping(List<long>[] keys, IReadOnlyList<int> items)
    {
        (_keys, _entries, _starts) = (new KeyIndex[keys.Length], new int[keys.Length][], []);
        int[]? order = null;
        for (var level = keys.Length - 1; level >= 0; level--)
        {
            _keys[level] = KeyIndex.Covering(CollectionsMarshal.AsSpan(keys[level]));
            _entries[level] = new int[items.Count];
            for (var place = 0; place < items.Count; place++)
                _entries[level][place] = _keys[level].Add(keys[level][place]);
            (order, _starts) = Sort(order, _entries[level], _keys[level].Count);
        }

        _entries = [[], .. _entries.Skip(1).Select(level => Array.ConvertAll(order!, place => level[place]))];
        Items = order!;
        for (var place = 0; place < Items.Length; place++)
            Items[place] = items[Items[place]];
    }

    public int[] Items { get; }

    /// <summary>How many items a key of the first level has, on average.</summary>
    public double MeanSize => (double)Items.Length / _keys[0].Count;

    /// <summary>The keys of a level, and perhaps some between them.</summary>
    public IEnumerable<long> KeysAt(int level) => Enumerable.Range(0, _keys[level].Count).Select(entry => _keys[level][entry]);

    /// <summary>The part of a range that has this key at this level. The range must agree on all earlier levels.</summary>
    public (int Start, int End) Narrow(int level, long key, int start, int end)
    {
        var entry = _keys[level].Find(key);
        return entry == KeyIndex.Missing ? (end, end)
            : level == 0 ? (_starts[entry], _starts[entry + 1])
            : (FirstFrom(_entries[level], entry, start, end), FirstFrom(_entries[level], entry + 1, start, end));
    }

    private static int FirstFrom(int[] sorted, int least, int start, int end)
    {
        while (start < end)
        {
            var middle = start + ((end - start) / 2);
            (start, end) = sorted[middle] < least ? (middle + 1, end) : (start, middle);
        }

        return start;
    }

    /// <summary>One stable counting sort.</summary>
    private static (int[] Order, int[] Starts) Sort(int[]? order, int[] entries, int distinct)
    {
        // Two places ahead, so that filling the groups leaves each one's start in its own place.
        var starts = new int[distinct + 2];
        foreach (var entry in entries)
            starts[entry + 2]++;
        for (var entry = 2; entry < starts.Length; entry++)
            starts[entry] += starts[entry - 1];
        var sorted = new int[entries.Length];
        for (var k = 0; k < sorted.Length; k++)
        {
            var place = order?[k] ?? k;
            sorted[starts[entries[place] + 1]++] = place;
        }

        return (sorted, starts);
    }
}
