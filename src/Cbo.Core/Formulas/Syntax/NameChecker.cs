using System.Collections.Immutable;
using Cbo.Files;

namespace Cbo.Formulas.Syntax;

/// <summary>
/// Finds the mistakes that need no values: unknown names, wrong numbers of arguments or indexes, and circles. It also reads
/// the formulas and branches that these parameters leave unused.
/// </summary>
/// <param name="groupIndexes">Only for a hint, when a named formula uses one that it was not given.</param>
internal sealed class NameChecker(IReadOnlyDictionary<string, Definition> definitions, IReadOnlyCollection<string> groupIndexes)
{
    private readonly HashSet<Definition> _checked = [];
    private readonly List<Definition> _path = [];
    private int _depth;

    /// <summary>Only for a hint, when a formula uses one.</summary>
    public IReadOnlyCollection<string> Outputs { get; init; } = [];

    private IEnumerable<string> OwnFunctions =>
        definitions.Values.Where(known => known is FormulaDefinition { Arguments.Length: > 0 }).Select(known => known.Name);

    public void Check(Definition definition) => Check(definition, definition.At);

    public void Check(Expr expr, ImmutableStack<string> locals)
    {
        StepBudget.CheckDepth(++_depth, expr.At);
        switch (expr)
        {
            case Reduction reduction:
                Check(reduction.Body, Check(reduction.Loop, locals));
                break;
            case Call call when TakesWhole(call):
                CheckWhole(call.Parts[0], locals);
                break;
            case CellReference cell when NamesTable(cell.Row, locals) is { } table:
                throw cell.At.Error($"This is a whole column. For one cell, write r.{cell.Column} in a loop with "
                    + $"'for r in {table}', or look a row up, as in {table}[1].{cell.Column}.");
            case ComparisonChain:
                throw expr.At.Error("Only a constraint can be chained. Here, join the comparisons with 'and'.");
            default:
                if (expr is Reference reference)
                    CheckName(reference, locals, isWhole: false);
                else if (expr is Call other)
                    CheckCall(other, locals);
                CheckParts(expr, locals);
                break;
        }

        _depth--;
    }

    /// <returns>The local names within the loops.</returns>
    public ImmutableStack<string> Check(IEnumerable<Loop> loops, ImmutableStack<string> locals) =>
        loops.Aggregate(locals, (outer, loop) => Check(loop, outer));

    public void Check(Comprehension comprehension) => Check(comprehension.Body, Check(comprehension.Loops, []));

    /// <summary>A list in brackets, or the name of a list, a set or a column.</summary>
    public void CheckList(Expr list, ImmutableStack<string> locals)
    {
        if (list is ListLiteral)
            CheckParts(list, locals);
        else
            CheckWhole(list, locals);
    }

    private ImmutableStack<string> Check(Loop loop, ImmutableStack<string> locals)
    {
        if (loop.To is null)
        {
            CheckCollection(loop, locals);
        }
        else
        {
            Check(loop.From, locals);
            Check(loop.To, locals);
        }

        var inner = locals.Push(loop.Index);
        if (loop.Filter is not null)
            Check(loop.Filter, inner);
        return inner;
    }

    private void CheckCollection(Loop loop, ImmutableStack<string> locals)
    {
        if (loop.From is CellReference column && NamesTable(column.Row, locals) is not null)
            return;
        var name = ((loop.From as CellReference)?.Row ?? loop.From) as Reference;
        var definition = name is null || locals.Contains(name.Name) ? null : definitions.GetValueOrDefault(name.Name);
        if (definition is null && name is not null && !locals.Contains(name.Name))
            throw name.At.Error(Unknown(name.Name, locals));
        if (definition is not (TableDefinition or SetDefinition) || loop.From is not Reference { Parts: [] })
        {
            var example = definition is null ? "1..n" : $"1..{definition.Name} or 1..length({definition.Name})";
            throw loop.From.At.Error($"Expected a table, a set, a table's column, or a range such as {example}.");
        }

        Check(definition, loop.From.At);
    }

    /// <summary>Whether the call is of a whole list, as <c>length(cost)</c> and <c>sum(q)</c> are.</summary>
    private bool TakesWhole(Call call) => call.Parts is [Reference or CellReference]
        && (call.Name == "length" || Functions.Reductions.Contains(call.Name))
        && definitions.GetValueOrDefault(call.Name) is not FormulaDefinition { Arguments.Length: > 0 };

    private void CheckWhole(Expr list, ImmutableStack<string> locals)
    {
        if (list is Reference reference)
        {
            CheckName(reference, locals, isWhole: true);
            CheckParts(reference, locals);
        }
        else if (NamesTable(list.Parts[0], locals) is null)
        {
            Check(list, locals);
            throw list.At.Error("This is a single cell, not a list. Is a 'for' missing?");
        }
    }

    private string? NamesTable(Expr expr, ImmutableStack<string> locals) =>
        expr is Reference { Parts: [], Name: var name } && !locals.Contains(name)
        && definitions.GetValueOrDefault(name) is TableDefinition ? name : null;

    private void CheckParts(Expr expr, ImmutableStack<string> locals)
    {
        foreach (var part in expr.Parts)
            Check(part, locals);
    }

    private void Check(Definition definition, Location use)
    {
        if (_checked.Contains(definition))
            return;
        if (_path.IndexOf(definition) is >= 0 and var start)
        {
            // A formula may come back to itself at another index. Whether that ends is seen as it is written out.
            if (_path.Skip(start).Any(step => step is FormulaDefinition { Arguments.Length: > 0 }))
                return;
            var circle = string.Join(" -> ", _path.Skip(start).Append(definition).Select(step => step.Name));
            throw use.Error($"'{definition.Name}' is defined in a circle: {Snippet.Brief(circle)}.");
        }

        _path.Add(definition);
        if (definition is FormulaDefinition formula)
            Check(formula.Body, ImmutableStack.Create(formula.Arguments));
        else if (definition is ParameterDefinition { Value: { } value })
            Check(value, []);
        else if (definition is SetDefinition set)
            Check(set.Members);
        _path.RemoveAt(_path.Count - 1);
        _checked.Add(definition);
    }

    private void CheckName(Reference reference, ImmutableStack<string> locals, bool isWhole)
    {
        var (name, indexes) = (reference.Name, reference.Parts.Length);
        var isLocal = locals.Contains(name);
        var definition = isLocal ? null : definitions.GetValueOrDefault(name);
        var fault = definition switch
        {
            null when !isLocal && !Functions.IsPi(name) => Unknown(name, locals),
            FormulaDefinition { Arguments.Length: > 0 } formula => Usage(formula),
            null or FormulaDefinition when indexes > 0 || isWhole => $"'{name}' is a single number, not a list.",
            VariableDefinition { Rank: 0 } when indexes > 0 => $"'{name}' is a single variable, so it takes no index.",
            VariableDefinition { Rank: var rank } when indexes > rank || (indexes < rank && !isWhole) => Usage(name, rank),
            TableDefinition when indexes != (isWhole ? 0 : 1) =>
                $"'{name}' is a table. Run over its rows with 'for r in {name}', or look one up, as in {name}[1].",
            SetDefinition when indexes > 0 || !isWhole => $"'{name}' is a set. Run over its members with 'for k in {name}'.",
            _ => null,
        };
        if (fault is not null)
            throw reference.At.Error(fault);
        if (definition is not null)
            Check(definition, reference.At);
    }

    private void CheckCall(Call call, ImmutableStack<string> locals)
    {
        var (name, count) = (call.Name, call.Parts.Length);
        if (definitions.GetValueOrDefault(name) is FormulaDefinition { Arguments.Length: > 0 } formula)
        {
            if (count != formula.Arguments.Length)
                throw call.At.Error(Usage(formula));
            Check(formula, call.At);
            return;
        }

        var fault = name switch
        {
            "if" => count == 3 ? null : "'if' takes three arguments: if(test, a, b).",
            "min" or "max" or "logsumexp" =>
                count > 1 ? null : $"'{name}' takes two or more numbers, a list, or a range: {name}(x[j] for j in 1..n).",
            "sum" or "prod" or "mean" => $"'{name}' takes a list, or a range as in {name}(x[j] for j in 1..n).",
            "length" => "'length' takes the name of a list, a table or a set.",
            _ when MathFunctions.Find(name) is not null => MathFunctions.ArityFault(name, count),
            _ when locals.Contains(name) || definitions.ContainsKey(name) || Functions.IsPi(name) =>
                $"'{name}' takes no arguments. To multiply, write {name}*(...); for an index, write {name}[...].",
            _ => $"Unknown function '{Snippet.Brief(name)}'.{MathFunctions.Hint(name, Functions.All, OwnFunctions)}",
        };
        if (fault is not null)
            throw call.At.Error(fault);
    }

    private string Unknown(string name, ImmutableStack<string> locals)
    {
        if (Functions.All.Contains(name))
            return $"'{name}' is a function: write {name}(...).";
        if (Outputs.Contains(name))
            return $"'{name}' is an output, which formulas can't use. Define it under [formulas] as well.";
        bool IsKnown(string part) => locals.Contains(part) || definitions.ContainsKey(part);
        var joint = Enumerable.Range(1, name.Length - 1).FirstOrDefault(k => IsKnown(name[..k]) && IsKnown(name[k..]));
        var hint = _path is [.., FormulaDefinition formula] && groupIndexes.Contains(name)
            ? $" Pass it as an argument: \"{formula.Name}({string.Join(", ", [.. formula.Arguments, name])})\" = ..."
            : name == "e" ? " For Euler's number, write exp(1)."
            : joint > 0 ? $" To multiply, write {name[..joint]}*{name[joint..]}. For an index, use square brackets."
            : Spelling.Hint(name, [.. locals, .. definitions.Keys, "pi"]);
        return $"Unknown name '{Snippet.Brief(name)}'.{hint}";
    }

    private static string Usage(string variable, int rank)
    {
        var count = rank switch { 1 => "one index", 2 => "two indexes", 3 => "three indexes", _ => $"{rank} indexes" };
        return $"'{variable}' takes {count}, as in {variable}[{string.Join(", ", Enumerable.Repeat(1, rank))}].";
    }

    private static string Usage(FormulaDefinition formula) =>
        $"'{formula.Name}' is used as {formula.Name}({string.Join(", ", formula.Arguments)}).";
}
