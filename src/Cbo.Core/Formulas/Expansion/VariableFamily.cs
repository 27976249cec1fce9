using Cbo.Formulas.Graphs;

namespace Cbo.Formulas.Expansion;

/// <summary>All the variables of one name, whichever players own them.</summary>
internal sealed class VariableFamily(IndexList indexes)
{
    private readonly List<int> _nodes = [];
    private Grouping? _byIndexes;

    public IndexList Indexes => indexes;

    /// <summary>The indexes of the groups that declare the name. A member may have no variables of it.</summary>
    public List<KeyIndex> Groups { get; } = [];

    public int Rank => indexes.Keys.Width;

    public int Count => _nodes.Count;

    public Term this[int entry] => new(_nodes[entry]);

    /// <summary>Gives the newest entry of <see cref="Indexes"/> its node.</summary>
    public void Add(Term variable) => _nodes.Add(variable.Node);

    /// <summary>The entries whose indexes start with these, or null if nothing is known by them.</summary>
    public ArraySegment<int>? Under(ReadOnlySpan<long> prefix)
    {
        _byIndexes ??= Sorted();
        var (start, end) = (0, Count);
        for (var level = 0; level < prefix.Length; level++)
            (start, end) = _byIndexes.Narrow(level, prefix[level], start, end);
        var exists = end > start || prefix.IsEmpty;
        foreach (var group in Groups)
            exists = exists || (group.Width == prefix.Length && group.Find(prefix) != KeyIndex.Missing);
        return exists ? new ArraySegment<int>(_byIndexes.Items, start, end - start) : (ArraySegment<int>?)null;
    }

    /// <summary>The distinct indexes that some entries have at a position. The first position counts every member.</summary>
    public KeyIndex KeysAt(int position, IEnumerable<int> entries)
    {
        var keys = new KeyIndex(1);
        foreach (var group in Groups.Where(group => position == 0 && group.Width > 0))
        {
            for (var member = 0; member < group.Count; member++)
                keys.Add(group[member]);
        }

        foreach (var entry in entries)
            keys.Add(indexes.Keys[entry, position]);
        return keys;
    }

    private Grouping Sorted()
    {
        var all = Enumerable.Range(0, Count);
        var keys = Enumerable.Range(0, Rank).Select(position => all.Select(entry => indexes.Keys[entry, position]).ToList());
        return new Grouping([.. keys], [.. all]);
    }
}
