namespace Cbo.Formulas.Expansion;

/// <summary>
/// Numbers distinct tuples of <see cref="Value.Key"/>s from 0, as they are added. Single keys that come in a row, as most
/// indexes do, take no memory and no hashing.
/// </summary>
/// <param name="width">How many keys make a tuple.</param>
internal sealed class KeyIndex(int width)
{
    public const int Missing = -1;

    // 2^64 over the golden ratio: Knuth's multiplicative hashing.
    private const ulong Multiplier = 0x9E37_79B9_7F4A_7C15;

    private long _first;
    private long[] _keys = [];

    // Open addressing over entries plus one.
    private int[] _slots = [0];

    public int Width => width;

    public int Count { get; private set; }

    /// <summary>Whether each entry's key is the first's plus its number.</summary>
    public bool IsRun { get; private set; } = width == 1;

    public long this[int entry, int position = 0] => IsRun ? _first + entry : _keys[(entry * (long)width) + position];

    /// <summary>Whole numbers in a row.</summary>
    public static KeyIndex Run(int first, int count) => new(1) { _first = Value.KeyOf(first), Count = count };

    /// <summary>A run that has all these keys if they lie close together, so that they need no hashing. Or else empty.</summary>
    public static KeyIndex Covering(ReadOnlySpan<long> keys)
    {
        var (least, most) = (long.MaxValue, long.MinValue);
        foreach (var key in keys)
            (least, most) = (Math.Min(least, key), Math.Max(most, key));
        var isDense = !keys.IsEmpty && (ulong)(most - least) < 2 * (ulong)keys.Length;
        return isDense ? new(1) { _first = least, Count = (int)(most - least + 1) } : new(1);
    }

    public int Find(params ReadOnlySpan<long> keys) =>
        !IsRun ? _slots[SlotOf(keys)] - 1 : (ulong)(keys[0] - _first) < (ulong)Count ? (int)(keys[0] - _first) : Missing;

    /// <returns>The tuple's entry, which is the former <see cref="Count"/> if it is new.</returns>
    public int Add(params ReadOnlySpan<long> keys)
    {
        if (Find(keys) is var known and not Missing)
            return known;
        if (IsRun && Count == 0)
            _first = keys[0];
        if (IsRun && keys[0] == _first + Count)
            return Count++;
        if (IsRun || 2 * (Count + 1) > _slots.Length)
            Grow();
        keys.CopyTo(KeysOf(Count));
        _slots[SlotOf(keys)] = Count + 1;
        return Count++;
    }

    private Span<long> KeysOf(int entry) => _keys.AsSpan(entry * width, width);

    private void Grow()
    {
        var capacity = (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)Count + 1);
        Array.Resize(ref _keys, checked(capacity * width));
        for (var entry = 0; IsRun && entry < Count; entry++)
            _keys[entry] = _first + entry;
        (IsRun, _slots) = (false, new int[2 * capacity]);
        for (var entry = 0; entry < Count; entry++)
            _slots[SlotOf(KeysOf(entry))] = entry + 1;
    }

    private int SlotOf(ReadOnlySpan<long> keys)
    {
        ulong hash = 0;
        foreach (var key in keys)
        {
            hash = (hash ^ (ulong)key ^ ((ulong)key >> 32)) * Multiplier;
            hash ^= hash >> 32;
        }

        var mask = _slots.Length - 1;
        var slot = (int)hash & mask;
        while (_slots[slot] != 0 && !KeysOf(_slots[slot] - 1).SequenceEqual(keys))
            slot = (slot + 1) & mask;
        return slot;
    }
}
