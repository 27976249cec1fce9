using Cbo.Files;

namespace Cbo.Formulas.Syntax;

/// <summary>What a name in a game stands for.</summary>
internal abstract class Definition(string name, Location at)
{
    public string Name { get; } = name;

    public Location At { get; } = at;
}

/// <param name="value">Null if the numbers come from outside the text, as a CSV column's do.</param>
internal sealed class ParameterDefinition(string name, Location at, Expr? value) : Definition(name, at)
{
    public Expr? Value { get; } = value;
}

internal sealed class FormulaDefinition(string name, Location at, string[] arguments, Expr body) : Definition(name, at)
{
    public string[] Arguments { get; } = arguments;

    public Expr Body { get; } = body;
}

/// <param name="rank">How many indexes it takes: one for a group, and one for a vector.</param>
internal sealed class VariableDefinition(string name, Location at, int rank) : Definition(name, at)
{
    public int Rank { get; } = rank;
}
