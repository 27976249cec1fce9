using Cbo.Formulas.Graphs;
using Cbo.Formulas.Syntax;

namespace Cbo.Formulas.Expansion;

/// <summary>
/// What a subexpression comes to: a node of the graph, a number or a label. A number or label that was read from a
/// table remembers its cell, so that an error can point there. A table's row is the cell of its key. A constant that was
/// rounded has its <see cref="Term.Node"/> as its tag, and its <see cref="Term.Error"/>, negated, as its row.
/// </summary>
/// <param name="Tag">A node; or -1 for a constant of the text; or else -2 less the <see cref="Column.Id"/>.</param>
/// <param name="Row">A cell's row. For a constant of the text, one more than the label that spells it, or 0.</param>
/// <param name="Bits">A number's bits, or a label's number within a NaN that no arithmetic gives.</param>
internal readonly record struct Value(int Tag, int Row, long Bits)
{
    // Keys are 64 bits. These upper halves, all of which are NaNs, set the kinds apart from each other and from fractions.
    private const long LabelMark = 0x7FFC_0000L << 32;
    private const long WholeMark = 0x7FFD_0000L << 32;
    private const long NodeMark = 0x7FFE_0000L << 32;
    private const long RowMark = 0x7FF9_0000L << 32;
    private const long LowerHalf = uint.MaxValue;
    private const long WholeZero = WholeMark - int.MinValue;

    public bool IsNode => Tag >= 0;

    public bool IsLabel => (Bits & ~LowerHalf) == LabelMark;

    public bool IsNumber => !IsNode && !IsLabel;

    public double Number => BitConverter.Int64BitsToDouble(Bits);

    public int Label => (int)Bits;

    /// <summary>Negative unless this is a cell.</summary>
    public int ColumnId => IsRounded ? -1 : -2 - Tag;

    public bool IsRounded => Row < 0;

    /// <summary>Of anything but a label.</summary>
    public Term Term => IsRounded ? new(Tag, Bits, -Row) : new(Math.Max(Tag, -1), Bits);

    /// <summary>Equal for equal values. Whole numbers in a row, and labels as first met, have keys in a row.</summary>
    public long Key => IsNode ? NodeMark + Tag : (int)Number == Number ? KeyOf((int)Number) : Bits;

    public static implicit operator Value(Term term) => new(term.Node, -term.Error, term.Bits);

    public static implicit operator Value(double number) => new(-1, 0, BitConverter.DoubleToInt64Bits(number));

    public static Value OfLabel(int label) => new(-1, 0, LabelMark + label);

    public static Value OfKey(long key) => (key & ~LowerHalf) == WholeMark ? key - WholeZero : new Value(-1, 0, key);

    public static long KeyOf(int whole) => WholeZero + whole;

    /// <summary>Unlike <see cref="Key"/>, this differs wherever a formula could tell two values apart.</summary>
    public long Identity(bool isRow) => isRow ? RowMark + ((long)ColumnId << 32) + Row : Bits == long.MinValue ? Bits : Key;

    public Value In(Column column, int row) => new(-2 - column.Id, row, Bits);
}

/// <summary>The values of the indexes and arguments in force, innermost first.</summary>
internal sealed class Scope(string name, Value value, Scope? outer)
{
    public string Name { get; } = name;

    public Value Value { get; } = value;

    public Scope? Outer { get; } = outer;

    /// <summary>Whether this tells one player, constraint or output from the next, so that its sums are theirs alone.</summary>
    public bool IsDistinctive { get; init; }

    /// <summary>Whether a formula is a distinctive value, perhaps shifted as in <c>i + 1</c>.</summary>
    public static bool Distinguishes(Scope? scope, Expr expr)
    {
        for (var k = 0; expr is Sum or Negation && k < expr.Parts.Length; k++)
        {
            if (Distinguishes(scope, expr.Parts[k]))
                return true;
        }

        return expr is Reference { Parts: [] } name && Find(scope, name.Name) is { IsDistinctive: true };
    }

    public static Scope? Find(Scope? scope, string name)
    {
        while (scope is not null && scope.Name != name)
            scope = scope.Outer;
        return scope;
    }

    /// <summary>Writes the innermost values, as many as there is room for, outermost first.</summary>
    public static void CopyValues(Scope? scope, Span<Value> values)
    {
        for (var k = values.Length - 1; k >= 0; k--, scope = scope.Outer)
            values[k] = scope!.Value;
    }
}
