using System.Runtime.InteropServices;

namespace Cbo.Actors.Protocol;

/// <summary>One node's reports as a single vector, so that any size can be chunked: part, length, values, and so on.</summary>
internal sealed class ReportBatch
{
    private readonly List<double> _vector = [];

    public int Count { get; private set; }

    public static void Unpack(double[] vector, double[][] reportsByPart)
    {
        for (var at = 0; at < vector.Length;)
        {
            var (part, length) = ((int)vector[at], (int)vector[at + 1]);
            reportsByPart[part] = vector.AsSpan(at + 2, length).ToArray();
            at += 2 + length;
        }
    }

    public void Add(int part, ReadOnlySpan<double> report)
    {
        _vector.Add(part);
        _vector.Add(report.Length);
        _vector.AddRange(report);
        Count++;
    }

    /// <summary>Empties the batch.</summary>
    public VectorSegment[] TakeSegments()
    {
        var segments = VectorSegment.Split(CollectionsMarshal.AsSpan(_vector));
        _vector.Clear();
        Count = 0;
        return segments;
    }
}
