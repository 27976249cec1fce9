using System.Collections.Immutable;
using Cbo.Files;
using Cbo.Formulas.Syntax;

namespace Cbo.GameFiles;

/// <summary>A game file, parsed and with its names checked, but with no parameter evaluated yet. Immutable.</summary>
/// <param name="Definitions">The tables, sets, parameters, formulas and variables.</param>
/// <param name="Columns">The parameters that name a CSV column.</param>
internal sealed record GameFile(
    string Name,
    IReadOnlyDictionary<string, Definition> Definitions,
    IReadOnlyList<ColumnEntry> Columns,
    IReadOnlyList<PlayerEntry> Players,
    IReadOnlyList<ConstraintFormula> Constraints,
    TomlTable? Solver)
{
    /// <summary>The <c>[tables]</c>, and the parameters that name a matrix in a file.</summary>
    public IReadOnlyList<TableEntry> Tables { get; init; } = [];

    public IReadOnlyList<OutputEntry> Outputs { get; init; } = [];

    /// <summary>What is allowed, but unlikely to be what the user meant. Each names its place.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <exception cref="BadInputException">A name is unknown, or is used wrongly.</exception>
    public void CheckNames()
    {
        var checker = new NameChecker(Definitions, [.. Players.SelectMany(player => player.Group).Select(loop => loop.Index)])
        {
            Outputs = [.. Outputs.Select(output => output.Name)],
        };
        foreach (var definition in Definitions.Values)
            checker.Check(definition);
        CheckAll(Constraints, []);
        foreach (var player in Players)
        {
            var locals = checker.Check(player.Group, []);
            foreach (var variable in player.Variables)
            {
                var inner = checker.Check(variable.Vector, locals);
                foreach (var formula in variable.Formulas)
                    checker.Check(formula, inner);
                if (variable.Values is { } values)
                    checker.CheckList(values, inner);
            }

            checker.Check(player.Objective, locals);
            CheckAll(player.Constraints, locals);
        }

        foreach (var output in Outputs)
            checker.Check(output.Values);

        void CheckAll(IReadOnlyList<ConstraintFormula> formulas, ImmutableStack<string> locals)
        {
            foreach (var constraint in formulas)
            {
                var inner = checker.Check(constraint.Loops, locals);
                foreach (var relation in constraint.Relations)
                    checker.Check(relation.Test, inner);
            }
        }
    }
}

internal sealed record OutputEntry(string Name, Comprehension Values);

/// <summary>Where data lies: a CSV file, or a sheet of an Excel workbook.</summary>
/// <param name="File">Relative to the game file.</param>
/// <param name="Sheet">Null for a CSV file, and for a workbook's first sheet.</param>
internal abstract record DataEntry(TomlString File, bool IsWorkbook, TomlString? Sheet);

internal sealed record ColumnEntry(string Parameter, TomlString File, bool IsWorkbook, TomlString? Sheet, TomlString Column)
    : DataEntry(File, IsWorkbook, Sheet);

/// <param name="Key">The column by which rows are known, or null if they are numbered.</param>
internal sealed record TableEntry(
    string Name, TomlString File, bool IsWorkbook, TomlString? Sheet, TomlString? Key, bool IsMatrix)
    : DataEntry(File, IsWorkbook, Sheet);

/// <summary>One <c>[[players]]</c> table: a single player, or a group if it has loops.</summary>
internal sealed record PlayerEntry(
    string Name,
    Location At,
    IReadOnlyList<Loop> Group,
    IReadOnlyList<VariableEntry> Variables,
    Expr Objective,
    bool Maximizes,
    IReadOnlyList<ConstraintFormula> Constraints)
{
    /// <summary>The external program that gives the objective, in which case the formula is a mere zero.</summary>
    public ProgramEntry? Program { get; init; }
}

/// <param name="Label">The name as it was typed, for results.</param>
internal sealed record VariableEntry(string Label, VariableDefinition Definition, IReadOnlyList<Loop> Vector)
{
    public Expr? Min { get; init; }

    public Expr? Max { get; init; }

    public Expr? SearchFrom { get; init; }

    public Expr? SearchTo { get; init; }

    public Expr? Start { get; init; }

    public Expr? Spread { get; init; }

    public Expr? Equilibrium { get; init; }

    public int Stage { get; init; } = 1;

    public bool IsInteger { get; init; }

    /// <summary>A list in brackets, or the name of a list, a set or a column.</summary>
    public Expr? Values { get; init; }

    public bool IsDiscrete => IsInteger || Values is not null;

    public IEnumerable<Expr> Formulas => new[] { Min, Max, SearchFrom, SearchTo, Start, Spread, Equilibrium }.OfType<Expr>();
}
