namespace Cbo.Simulations;

internal sealed class ProfileComparer : IEqualityComparer<double[]>
{
    public static ProfileComparer Instance { get; } = new();

    public bool Equals(double[]? x, double[]? y) => x.AsSpan().SequenceEqual(y);

    public int GetHashCode(double[] obj) => obj.Aggregate(0, HashCode.Combine);
}
