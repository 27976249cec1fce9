using Cbo.Files;

namespace Cbo.Formulas.Syntax;

/// <summary>What a name in a game stands for.</summary>
internal abstract class Definition(string name, Location at)
{
    public string Name { get; } = name;

    public Location At { get; } = at;

    /// <summary>For messages, as in "a parameter".</summary>
    public abstract string Kind { get; }
}

/// <param name="value">Null if the numbers come from outside the text, as a CSV column's do.</param>
internal sealed class ParameterDefinition(string name, Location at, Expr? value) : Definition(name, at)
{
    public Expr? Value { get; } = value;

    public override string Kind => "a parameter";
}

internal sealed class FormulaDefinition(string name, Location at, string[] arguments, Expr body) : Definition(name, at)
{
    public string[] Arguments { get; } = arguments;

    public Expr Body { get; } = body;

    public override string Kind => "a formula";
}

/// <param name="rank">How many indexes it takes: one for each <c>for</c> of its group, and of its own.</param>
internal sealed class VariableDefinition(string name, Location at, int rank) : Definition(name, at)
{
    public int Rank { get; } = rank;

    public override string Kind => "a variable";
}

internal sealed class TableDefinition(string name, Location at) : Definition(name, at)
{
    public override string Kind => "a table";
}

/// <param name="members">A <see cref="ListLiteral"/> without loops, or else the distinct values of a formula.</param>
internal sealed class SetDefinition(string name, Location at, Comprehension members) : Definition(name, at)
{
    public Comprehension Members { get; } = members;

    public override string Kind => "a set";
}

/// <summary>A formula, once for each index of its loops.</summary>
internal sealed record Comprehension(Expr Body, IReadOnlyList<Loop> Loops);
