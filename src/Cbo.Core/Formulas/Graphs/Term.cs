using System.Runtime.InteropServices;

namespace Cbo.Formulas.Graphs;

/// <summary>A node of the <see cref="Graph"/>, or a constant. Constants need no node until an operation uses them.</summary>
/// <param name="Node">
/// Negative for a constant: -1 if it is exact, and otherwise a hash of how it was worked out. That keeps apart two numbers which
/// only round alike, so that no proof cancels one against the other.
/// </param>
/// <param name="Error">The <see cref="Radius"/> within which a constant's exact value lies.</param>
[StructLayout(LayoutKind.Auto)]
internal readonly record struct Term(int Node, long Bits = 0, int Error = 0)
{
    public bool IsConstant => Node < 0;

    public bool IsExact => Node == -1;

    public double Value => BitConverter.Int64BitsToDouble(Bits);

    public Interval Enclosure => Radius.Around(Value, Error);

    /// <summary>Of a constant that is not exact.</summary>
    public Term Negated => new(Node ^ 1, Bits ^ long.MinValue, Error);

    /// <summary>A constant's error as a share of its size.</summary>
    public double RelativeError => IsExact ? 0 : Radius.ValueOf(Error) / Math.Abs(Value);

    public static implicit operator Term(double value) => new(-1, BitConverter.DoubleToInt64Bits(value));

    /// <param name="origin">A hash, of which the upper bits count.</param>
    public static Term Rounded(double value, double error, long origin) =>
        new(Math.Min(-3, (int)(origin >> 32) | int.MinValue), BitConverter.DoubleToInt64Bits(value), Radius.Of(error));

    /// <summary>Whether it is exactly this number.</summary>
    public bool Is(double value) => IsExact && Value == value;
}

/// <summary>What a parameter holds: a number, a label, or a list whose indexes start at 1.</summary>
/// <param name="Term">A constant, which is NaN for a label.</param>
internal readonly record struct Datum(Term Term, Datum[]? Items = null, string? Label = null)
{
    public static Datum List(Datum[] items) => new(default, items);

    public static Datum List(ReadOnlySpan<double> numbers)
    {
        var items = new Datum[numbers.Length];
        for (var i = 0; i < items.Length; i++)
            items[i] = new Datum(numbers[i]);
        return List(items);
    }
}
