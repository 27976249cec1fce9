namespace Cbo.Formulas.Graphs;

/// <summary>A node of the <see cref="Graph"/>, or a constant. Constants need no node until an operation uses them.</summary>
internal readonly record struct Term(int Node, long Bits = 0)
{
    public bool IsConstant => Node < 0;

    public double Value => BitConverter.Int64BitsToDouble(Bits);

    public static implicit operator Term(double value) => new(-1, BitConverter.DoubleToInt64Bits(value));

    public bool Is(double value) => IsConstant && Value == value;
}

/// <summary>What a parameter or a variable's name holds: one term, or a list whose indexes start at <c>First</c>.</summary>
internal readonly record struct Datum(Term Term, Datum[]? Items = null, int First = 1)
{
    public static Datum List(Datum[] items, int first = 1) => new(default, items, first);

    public static Datum List(ReadOnlySpan<double> numbers)
    {
        var items = new Datum[numbers.Length];
        for (var i = 0; i < items.Length; i++)
            items[i] = new Datum(numbers[i]);
        return List(items);
    }
}

/// <summary>The values of the indexes and arguments in force, innermost first.</summary>
internal sealed class Scope(string name, Term value, Scope? outer)
{
    private readonly string _name = name;
    private readonly Term _value = value;
    private readonly Scope? _outer = outer;

    public static Term? Find(Scope? scope, string name)
    {
        for (; scope is not null; scope = scope._outer)
        {
            if (scope._name == name)
                return scope._value;
        }

        return null;
    }

    /// <summary>" (i = 2, h = 3)", or "" if no index is in force.</summary>
    public static string Describe(Scope? scope)
    {
        var parts = new Stack<string>();
        for (; scope is not null; scope = scope._outer)
        {
            if (scope._value.IsConstant)
                parts.Push($"{scope._name} = {Limits.Text(scope._value.Value)}");
        }

        return parts.Count == 0 ? "" : $" ({string.Join(", ", parts)})";
    }
}
