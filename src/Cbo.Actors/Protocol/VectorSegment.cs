using System.Runtime.InteropServices;
using Google.Protobuf;

namespace Cbo.Actors.Protocol;

internal sealed partial class VectorSegment
{
    /// <summary>80 kB: under Akka.Remote's frame limit of 128 kB, and off the large object heap.</summary>
    public const int MaxValues = 10_000;

    /// <summary>Even an empty vector takes one segment.</summary>
    public static int CountFor(int length) => Math.Max(1, (length + MaxValues - 1) / MaxValues);

    public static VectorSegment[] Split(ReadOnlySpan<double> vector)
    {
        var segments = new VectorSegment[CountFor(vector.Length)];
        for (var index = 0; index < segments.Length; index++)
        {
            var rest = vector[(index * MaxValues)..];
            var values = MemoryMarshal.AsBytes(rest[..Math.Min(rest.Length, MaxValues)]);
            segments[index] = new VectorSegment { Index = index, Length = vector.Length, Values = ByteString.CopyFrom(values) };
        }

        return segments;
    }

    /// <summary>The segments that <see cref="VectorAssembler.Missing"/> asks for.</summary>
    public static IEnumerable<VectorSegment> Select(VectorSegment[] segments, IReadOnlyList<int> missing) =>
        missing.Count == 0 ? segments : missing.Select(index => segments[index]);
}

/// <summary>Puts one vector together from segments that come in any order, and any number of times.</summary>
internal sealed class VectorAssembler
{
    private double[] _vector = [];
    private bool[]? _arrived;
    private int _missing;

    public bool IsComplete => _arrived is not null && _missing == 0;

    /// <summary>As many of the missing segments as fit in a message. Empty before the first has told their number.</summary>
    public IEnumerable<int> Missing =>
        (_arrived ?? []).Index().Where(each => !each.Item).Select(each => each.Index).Take(VectorSegment.MaxValues);

    /// <summary>Gives the vector once: when this segment completes it.</summary>
    public double[]? Add(VectorSegment segment)
    {
        if (_arrived is null)
        {
            _vector = GC.AllocateUninitializedArray<double>(segment.Length);
            _missing = VectorSegment.CountFor(segment.Length);
            _arrived = new bool[_missing];
        }

        if (_arrived[segment.Index])
            return null;

        _arrived[segment.Index] = true;
        segment.Values.Span.CopyTo(MemoryMarshal.AsBytes(_vector.AsSpan(segment.Index * VectorSegment.MaxValues)));
        return --_missing == 0 ? _vector : null;
    }
}
