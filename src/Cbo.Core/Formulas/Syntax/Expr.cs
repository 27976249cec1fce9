using Cbo.Files;

namespace Cbo.Formulas.Syntax;

/// <summary>A node of a formula's syntax tree. Immutable, so one parse serves every variant of a game.</summary>
internal abstract class Expr
{
    protected Expr(Location at, Expr[] parts)
    {
        (At, Parts) = (at, parts);
        foreach (var part in parts)
            Height = Math.Max(Height, part.Height + 1);

        // Brackets are counted before parsing. This catches towers such as x^x^x^..., which need none.
        StepBudget.CheckDepth(Height, at);
    }

    public Location At { get; }

    public Expr[] Parts { get; }

    private int Height { get; }

    /// <summary>Every name that is read here or below, once each.</summary>
    public static string[] NamesIn(params IEnumerable<Expr> roots) =>
        [.. Within(roots).OfType<Reference>().Select(reference => reference.Name).Distinct()];

    /// <summary>The roots and all the nodes below them.</summary>
    public static IEnumerable<Expr> Within(IEnumerable<Expr> roots)
    {
        var pending = new Stack<Expr>(roots);
        while (pending.TryPop(out var expr))
        {
            yield return expr;
            foreach (var part in expr.Parts)
                pending.Push(part);
        }
    }
}

internal sealed class Literal(Location at, double value) : Expr(at, [])
{
    public double Value { get; } = value;
}

/// <summary>Text in quotes, as in <c>'coal'</c>.</summary>
internal sealed class LabelLiteral(Location at, string text) : Expr(at, [])
{
    public string Text { get; } = text;
}

/// <summary><c>g.cost</c>, or with a table's name in place of the row, the whole column.</summary>
internal sealed class CellReference(Expr row, string column, Location columnAt) : Expr(row.At, [row])
{
    public Expr Row => Parts[0];

    public string Column { get; } = column;

    public Location ColumnAt { get; } = columnAt;
}

/// <summary>A parameter's list of values.</summary>
internal sealed class ListLiteral(Location at, Expr[] items) : Expr(at, items);

/// <summary>A name, with its indexes as parts.</summary>
internal sealed class Reference(Location at, string name, Expr[] indexes) : Expr(at, indexes)
{
    public string Name { get; } = name;
}

internal sealed class Call(Location at, string name, Expr[] arguments) : Expr(at, arguments)
{
    public string Name { get; } = name;
}

internal sealed class Negation(Location at, Expr operand) : Expr(at, [operand]);

internal sealed class Power(Expr @base, Expr exponent) : Expr(@base.At, [@base, exponent]);

/// <summary>Terms added together; those that were subtracted are negations. Flat, however long it is.</summary>
internal sealed class Sum(Expr[] terms) : Expr(terms[0].At, terms);

internal sealed class Product(Expr[] factors, bool[] divides) : Expr(factors[0].At, factors)
{
    public bool[] Divides { get; } = divides;
}

/// <summary>Tests joined by <c>and</c>, or by <c>or</c>.</summary>
internal sealed class Junction(bool isAnd, Expr[] tests) : Expr(tests[0].At, tests)
{
    public bool IsAnd { get; } = isAnd;
}

/// <param name="sign">One of &lt; ≤ &gt; ≥ ≡ ≠.</param>
internal sealed class Comparison(Location at, char sign, Expr left, Expr right) : Expr(at, [left, right])
{
    public char Sign { get; } = sign;
}

/// <summary><c>a &lt;= b &lt;= c</c>, which only a constraint may be.</summary>
/// <param name="links">They share sides, so they are no parts: a walk over nested chains would double at each level.</param>
internal sealed class ComparisonChain(Expr[] links) : Expr(links[1].At, [])
{
    public Expr[] Links { get; } = links;
}
