namespace Cbo.Formulas.Graphs;

/// <summary>A node of the <see cref="Graph"/>, or a constant. Constants need no node until an operation uses them.</summary>
internal readonly record struct Term(int Node, long Bits = 0)
{
    public bool IsConstant => Node < 0;

    public double Value => BitConverter.Int64BitsToDouble(Bits);

    public static implicit operator Term(double value) => new(-1, BitConverter.DoubleToInt64Bits(value));

    public bool Is(double value) => IsConstant && Value == value;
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
