namespace Cbo.Formulas.Graphs;

/// <summary>A bound on an error in 31 bits: the upper half of a double, rounded up. Zero means no error.</summary>
internal static class Radius
{
    private const int Unbounded = 0x7FF0_0000;

    /// <summary>A NaN counts as unbounded.</summary>
    public static int Of(double error) =>
        error == 0 ? 0 : double.IsFinite(error) ? (int)(BitConverter.DoubleToInt64Bits(error) >> 32) + 1 : Unbounded;

    public static double ValueOf(int radius) => BitConverter.Int64BitsToDouble((long)radius << 32);

    public static Interval Around(double value, int radius) =>
        radius == 0 ? value : radius == Unbounded ? Interval.Unknown : value + new Interval(-ValueOf(radius), ValueOf(radius));
}
