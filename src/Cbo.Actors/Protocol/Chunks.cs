using System.Runtime.InteropServices;
using Google.Protobuf;

namespace Cbo.Actors.Protocol;

internal sealed partial class Chunk
{
    /// <summary>80 kB: under Akka.Remote's frame limit of 128 kB, and off the large object heap.</summary>
    public const int MaxValues = 10_000;

    /// <summary>Even an empty vector takes one chunk.</summary>
    public static int CountFor(int length) => Math.Max(1, (length + MaxValues - 1) / MaxValues);

    public static Chunk[] Split(ReadOnlySpan<double> vector)
    {
        var chunks = new Chunk[CountFor(vector.Length)];
        for (var index = 0; index < chunks.Length; index++)
        {
            var rest = vector[(index * MaxValues)..];
            var values = MemoryMarshal.AsBytes(rest[..Math.Min(rest.Length, MaxValues)]);
            chunks[index] = new Chunk { Index = index, Length = vector.Length, Values = ByteString.CopyFrom(values) };
        }

        return chunks;
    }
}

/// <summary>Puts one vector together from chunks that come in any order, and any number of times.</summary>
internal sealed class ChunkJoiner
{
    private double[] _vector = [];
    private bool[]? _arrived;
    private int _missing;

    /// <summary>Gives the vector once: when this chunk completes it.</summary>
    public double[]? Add(Chunk chunk)
    {
        if (_arrived is null)
        {
            _vector = new double[chunk.Length];
            _missing = Chunk.CountFor(chunk.Length);
            _arrived = new bool[_missing];
        }

        if (_arrived[chunk.Index])
            return null;

        _arrived[chunk.Index] = true;
        chunk.Values.Span.CopyTo(MemoryMarshal.AsBytes(_vector.AsSpan(chunk.Index * Chunk.MaxValues)));
        return --_missing == 0 ? _vector : null;
    }
}
