using Cbo.Files;
using Cbo.Formulas.Syntax;

namespace Cbo.GameFiles;

/// <summary>A game file, parsed and with its names checked, but with no parameter evaluated yet. Immutable.</summary>
/// <param name="Definitions">The parameters, formulas and variables.</param>
/// <param name="Columns">The parameters that name a CSV column.</param>
internal sealed record GameFile(
    string Name,
    IReadOnlyDictionary<string, Definition> Definitions,
    IReadOnlyList<ColumnEntry> Columns,
    IReadOnlyList<PlayerEntry> Players,
    IReadOnlyList<Condition> Constraints,
    TomlTable? Solver)
{
    /// <summary>The <c>[tables]</c>, and the parameters that name a matrix in a file.</summary>
    public IReadOnlyList<TableEntry> Tables { get; init; } = [];
}

/// <summary>Where data lies: a CSV file, or a sheet of an Excel workbook.</summary>
/// <param name="File">Relative to the game file.</param>
/// <param name="Sheet">Null for a CSV file, and for a workbook's first sheet.</param>
internal abstract record DataEntry(TomlString File, bool IsWorkbook, TomlString? Sheet);

internal sealed record ColumnEntry(string Parameter, TomlString File, bool IsWorkbook, TomlString? Sheet, TomlString Column)
    : DataEntry(File, IsWorkbook, Sheet);

/// <param name="Key">The column by which rows are known, or null if they are numbered.</param>
internal sealed record TableEntry(string Name, TomlString File, bool IsWorkbook, TomlString? Sheet, TomlString? Key, bool IsMatrix)
    : DataEntry(File, IsWorkbook, Sheet);

/// <summary>One <c>[[players]]</c> table: a single player, or a group if it has a loop.</summary>
internal sealed record PlayerEntry(
    string Name,
    Location At,
    Loop? Group,
    IReadOnlyList<VariableEntry> Variables,
    Expr Objective,
    bool Maximizes,
    IReadOnlyList<Condition> Constraints)
{
    /// <summary>The external program that gives the objective, in which case the formula is a mere zero.</summary>
    public string? Program { get; init; }
}

/// <param name="Label">The name as it was typed, for results.</param>
internal sealed record VariableEntry(string Label, VariableDefinition Definition, Loop? Vector)
{
    public Expr? Min { get; init; }

    public Expr? Max { get; init; }

    public Expr? SearchFrom { get; init; }

    public Expr? SearchTo { get; init; }

    public Expr? Start { get; init; }

    public Expr? Spread { get; init; }

    public Expr? Equilibrium { get; init; }

    public IEnumerable<Expr> Formulas => new[] { Min, Max, SearchFrom, SearchTo, Start, Spread, Equilibrium }.OfType<Expr>();
}
