using System.Runtime.CompilerServices;

namespace Cbo.Formulas;

/// <summary>A list that grows without copying. One that doubles takes up to three times the memory that it needs.</summary>
internal sealed class ChunkedList<T>
    where T : struct
{
    private const int ChunkBits = 16;
    private const int ChunkLength = 1 << ChunkBits;

    // Only the first chunk starts small, for the many small games of a sweep.
    private T[][] _chunks = [new T[16]];
    private int _capacity = 16;

    public int Count { get; private set; }

    public ref T this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref _chunks[index >> ChunkBits][index & (ChunkLength - 1)];
    }

    /// <returns>The item's index.</returns>
    public int Add(in T item)
    {
        if (Count == _capacity)
            Grow();
        this[Count] = item;
        return Count++;
    }

    /// <summary>Adds default items until there are this many.</summary>
    public void Extend(int count)
    {
        while (_capacity < count)
            Grow();
        Count = Math.Max(Count, count);
    }

    public void Clear() => (_chunks, _capacity, Count) = ([new T[16]], 16, 0);

    private void Grow()
    {
        if (_capacity < ChunkLength)
        {
            Array.Resize(ref _chunks[0], _capacity *= 2);
            return;
        }

        var next = _capacity >> ChunkBits;
        if (next == _chunks.Length)
            Array.Resize(ref _chunks, 2 * next);
        _chunks[next] = new T[ChunkLength];
        _capacity = checked(_capacity + ChunkLength);
    }
}
