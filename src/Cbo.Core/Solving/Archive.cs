using System.Runtime.InteropServices;

namespace Cbo.Solving;

/// <summary>
/// Saves state, or loads it. A type lists its fields once, in a method that serves both directions, so that the two
/// can't drift apart. The order of those calls is the stored format.
/// </summary>
internal sealed class Archive
{
    private readonly Stream _stream;

    private Archive(Stream stream, bool isLoading) => (_stream, IsLoading) = (stream, isLoading);

    public bool IsLoading { get; }

    public static Archive Saving(Stream stream) => new(stream, isLoading: false);

    public static Archive Loading(Stream stream) => new(stream, isLoading: true);

    public void Value<T>(ref T value) where T : unmanaged => Values(new Span<T>(ref value));

    /// <summary>For memory whose length both sides know.</summary>
    public void Values<T>(Span<T> values) where T : unmanaged
    {
        if (IsLoading)
            _stream.ReadExactly(MemoryMarshal.AsBytes(values));
        else
            _stream.Write(MemoryMarshal.AsBytes(values));
    }

    public void Array<T>(ref T[] values) where T : unmanaged
    {
        var length = values.Length;
        Value(ref length);
        if (IsLoading)
            values = new T[length];
        Values(values.AsSpan());
    }

    public void List<T>(List<T> values) where T : unmanaged
    {
        var count = values.Count;
        Value(ref count);
        CollectionsMarshal.SetCount(values, count);
        Values(CollectionsMarshal.AsSpan(values));
    }

    public void Arrays(List<double[]> arrays)
    {
        var count = arrays.Count;
        Value(ref count);
        CollectionsMarshal.SetCount(arrays, count);
        foreach (ref var array in CollectionsMarshal.AsSpan(arrays))
        {
            array ??= [];
            Array(ref array);
        }
    }
}
