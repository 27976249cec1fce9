using System.Runtime.InteropServices;

namespace Cbo;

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

    /// <summary>For a list of objects.</summary>
    /// <param name="sync">Gets an item to save, or null when loading, and gives back the item either way.</param>
    public void Items<T>(List<T> items, Func<T?, T> sync) where T : class
    {
        var count = items.Count;
        Value(ref count);
        CollectionsMarshal.SetCount(items, count);
        for (var index = 0; index < count; index++)
            items[index] = sync(IsLoading ? null : items[index]);
    }

    /// <summary>For a part of an immutable object: gives back what was saved, or what was loaded.</summary>
    public double[] Numbers(double[]? values)
    {
        values ??= [];
        Array(ref values);
        return values;
    }

    /// <inheritdoc cref="Numbers"/>
    public T Scalar<T>(T? value) where T : unmanaged
    {
        var known = value ?? default;
        Value(ref known);
        return known;
    }
}
