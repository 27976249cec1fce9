namespace Cbo.Actors.Protocol;

internal readonly record struct PartReport(int Part, double[] Values);

/// <summary>One node's reports as a single vector, to be cut into segments: part, length, values, and so on.</summary>
internal static class ReportBatch
{
    private const int HeaderLength = 2;

    public static double[] Pack(IReadOnlyList<PartReport> reports)
    {
        var (vector, at) = (GC.AllocateUninitializedArray<double>(reports.Sum(each => HeaderLength + each.Values.Length)), 0);
        foreach (var (part, values) in reports)
        {
            (vector[at], vector[at + 1]) = (part, values.Length);
            values.CopyTo(vector, at + HeaderLength);
            at += HeaderLength + values.Length;
        }

        return vector;
    }

    public static List<PartReport> Unpack(double[] vector)
    {
        var reports = new List<PartReport>();
        for (var at = 0; at < vector.Length; at += HeaderLength + reports[^1].Values.Length)
            reports.Add(new((int)vector[at], vector.AsSpan(at + HeaderLength, (int)vector[at + 1]).ToArray()));
        return reports;
    }
}
