using Cbo.Files;

namespace Cbo.Formulas.Syntax;

/// <summary>A piece of a parsed formula. Immutable, so one parse serves every variant of a game.</summary>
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
    public static string[] NamesIn(params IEnumerable<Expr> roots)
    {
        var names = new HashSet<string>();
        var pending = new Stack<Expr>(roots);
        while (pending.TryPop(out var expr))
        {
            if (expr is Reference reference)
                names.Add(reference.Name);
            foreach (var part in expr.Parts)
                pending.Push(part);
        }

        return [.. names];
    }
}

internal sealed class Literal(Location at, double value) : Expr(at, [])
{
    public double Value { get; } = value;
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
