using Cbo.Files;
using Cbo.Formulas.Graphs;
using Cbo.Formulas.Syntax;

namespace Cbo.Formulas.Expansion;

// What names stand for: parameters, sets, tables and variables, and the indexes into them.
internal sealed partial class Expander
{
    // Each is a Datum, a Matrix, a Collection or a VariableFamily. Parameters and sets are worked out when first needed.
    private readonly Dictionary<string, object> _data = [];
    private readonly List<Definition> _unfinished = [];
    private readonly List<Table> _tables = [];

    /// <summary>Gives a parameter the numbers that come from outside the text.</summary>
    public void Supply(string name, Datum numbers) => _data[name] = numbers;

    public void Supply(string name, VariableFamily variables) => _data[name] = variables;

    /// <summary>Gives a table or a matrix its data.</summary>
    public void Supply(string name, DataTable data)
    {
        var (definition, cells) = (definitions[name], (long)data.RowCount * data.Columns.Count);
        budget.Reserve(cells * sizeof(double), definition.At);
        budget.AllowFor(definition is TableDefinition ? data.RowCount : cells);
        _data[name] = definition is TableDefinition ? new Table(name, data, Labels) : new Matrix(name, data, Labels);
        if (_data[name] is Table table)
            _tables.Add(table);
    }

    /// <summary>Works a parameter or a set out, so that its mistakes are found even if nothing uses it.</summary>
    public void Prepare(Definition definition) => DataOf(definition.Name, definition.At);

    /// <summary>A matrix is given as a list of its rows, in the file's order.</summary>
    public Datum Parameter(ParameterDefinition parameter) => DataOf(parameter.Name, parameter.At) switch
    {
        Matrix matrix => Datum.List([.. Enumerable.Range(0, matrix.Rows.Count).Select(row =>
            Datum.List(matrix.Data.Columns.Select(column => column.Number(row)).ToArray()))]),
        var datum => (Datum)datum,
    };

    private object DataOf(string name, Location use)
    {
        if (_data.TryGetValue(name, out var known))
            return known;
        var definition = definitions[name];
        if (_unfinished.IndexOf(definition) is >= 0 and var start)
        {
            var circle = string.Join(" -> ", _unfinished.Skip(start).Append(definition).Select(step => step.Name));
            throw use.Error($"'{name}' is defined in a circle: {Snippet.Brief(circle)}.");
        }

        _unfinished.Add(definition);
        try
        {
            return _data[name] = definition switch
            {
                ParameterDefinition { Value: { } value } => DatumOf(value, $"The parameter '{name}'"),
                SetDefinition set => SetOf(set.Members),
                VariableDefinition => throw use.Error($"The variable '{name}' can't be used in a parameter or a range."),
                _ => throw definition.At.Error($"The numbers of '{name}' did not come with the game."),
            };
        }
        finally
        {
            _unfinished.RemoveAt(_unfinished.Count - 1);
        }
    }

    private Datum DatumOf(Expr expr, string what) => expr is ListLiteral
        ? Datum.List([.. expr.Parts.Select(item => DatumOf(item, what))])
        : Constant(expr, null, what) switch
        {
            { IsLabel: false } number => new Datum(number.Term),

            // Text in a column that has numbers is refused here, where its cell is still known.
            var cell when Labels.ColumnOf(cell) is { IsRow: false, Data: { RawNumbers: not null } data } =>
                new Datum(data.Number(cell.Row)),
            var label => new Datum(double.NaN, Label: Labels.TextOf(label)),
        };

    private Collection SetOf(Comprehension members)
    {
        if (members is { Loops: [{ Filter: null } loop], Body: Reference { Parts: [] } body } && body.Name == loop.Index)
        {
            var (first, count) = loop.To is null ? default : RangeOf(loop, null);
            return loop.To is null ? CollectionOf(loop.From) : new Set(first, count);
        }

        var set = new Set();
        if (members.Body is not ListLiteral)
        {
            ForEach(members.Loops, null, scope =>
            {
                if (set.Add(Constant(members.Body, scope, "A member")))
                    budget.Keep(StepsPerMemo);
            });
            return set;
        }

        foreach (var item in members.Body.Parts)
        {
            if (Constant(item, null, "A member") is var member && !set.Add(member))
                throw item.At.Error($"{Labels.Quote(member)} is in this set twice.");
        }

        return set;
    }

    /// <summary>A table, a set, or the distinct values of a column. A blank cell is no member.</summary>
    private Collection CollectionOf(Expr source)
    {
        if (source is Reference name)
            return (Collection)DataOf(name.Name, name.At);
        var (column, set) = (WholeColumn((CellReference)source), new Set());
        for (var row = 0; row < column.Table.Count; row++)
        {
            if (column.Data!.Label(row) is not "")
                set.Add(column[row]);
        }

        return set;
    }

    private Value Read(Reference reference, Scope? scope)
    {
        var (name, indexes) = (reference.Name, reference.Parts);
        if (indexes.Length == 0)
        {
            if (Scope.Find(scope, name) is { } local)
                return local.Value;
            if (!definitions.TryGetValue(name, out var definition))
                return Math.PI;
            if (definition is FormulaDefinition formula)
                return Use(formula, reference, scope);
        }

        var data = DataOf(name, reference.At);
        if (LookUp(data, reference, scope) is { } picked)
            return picked;
        return data switch
        {
            VariableFamily variables => Read(variables, reference, scope),
            Table table => table[Find(table.Keys, reference, 0, scope, "row")],
            Matrix matrix => Read(matrix, reference, scope),
            var list => Select((Datum)list, reference, scope) switch
            {
                { Items: null } item => item.Label is null ? item.Term : Labels.ValueOf(Cell.Of(item.Label)),
                _ => throw reference.At.Error(indexes.Length == 0
                    ? $"'{name}' is a list, so it needs an index, as in {name}[1]."
                    : $"'{name}' is a list of lists, so it needs another index."),
            },
        };
    }

    private Term Read(VariableFamily variables, Reference reference, Scope? scope)
    {
        Span<long> keys = stackalloc long[reference.Parts.Length];
        for (var k = 0; k < keys.Length; k++)
            keys[k] = Constant(reference.Parts[k], scope, "An index").Key;
        return variables.Indexes.Keys.Find(keys) is var entry and not KeyIndex.Missing
            ? variables[entry]
            : throw NoSuchVariable(variables, reference, scope, keys);
    }

    /// <summary>A matrix of one column is a list as well.</summary>
    private double Read(Matrix matrix, Reference reference, Scope? scope) => reference.Parts.Length switch
    {
        1 when matrix.Columns.Count == 1 => matrix[Find(matrix.Rows, reference, 0, scope, "row"), 0],
        2 => matrix[Find(matrix.Rows, reference, 0, scope, "row"), Find(matrix.Columns, reference, 1, scope, "column")],
        _ => throw reference.At.Error($"'{reference.Name}' is a matrix, so it takes a row and a column, as in "
            + $"{reference.Name}[r, c]. To read one column of its file, add column = \"its heading\"."),
    };

    private Datum Select(Datum datum, Reference reference, Scope? scope)
    {
        foreach (var part in reference.Parts)
        {
            var items = datum.Items ?? throw part.At.Error(part == reference.Parts[0]
                ? $"'{reference.Name}' is a single number, so it takes no index."
                : $"'{reference.Name}' does not take this many indexes.");
            var index = Constant(part, scope, "An index");
            datum = index.Number >= 1 && index.Number <= items.Length && double.IsInteger(index.Number)
                ? items[(int)index.Number - 1]
                : throw NoSuchIndex($"'{reference.Name}' has no index", index, KeyIndex.Run(1, items.Length), part.At, scope);
        }

        return datum;
    }

    private int Find(KeyIndex keys, Reference reference, int position, Scope? scope, string noun)
    {
        var index = Constant(reference.Parts[position], scope, "An index");
        return keys.Find(index.Key) is var entry and not KeyIndex.Missing
            ? entry
            : throw NoSuchIndex($"'{reference.Name}' has no {noun}", index, keys, reference.Parts[position].At, scope);
    }

    private Value Read(CellReference cell, Scope? scope)
    {
        var row = Constant(cell.Row, scope, "A row");
        if (Labels.ColumnOf(row) is { IsRow: true } rows)
            return ColumnOf(rows.Table, cell)[row.Row];

        var table = TableOf(row, cell, scope);
        return table.Keys.Find(row.Key) is var position and not KeyIndex.Missing
            ? ColumnOf(table, cell)[position]
            : throw NoSuchIndex($"'{table.Name}' has no row", row, table.Keys, cell.At, scope);
    }

    /// <summary>
    /// A number or a label stands for a row of the one table that has the column, as t does in <c>stock(t - 1)</c>. Among
    /// several, a label picks the table that has it. A number could be in any by chance, so it only rules out those of labels.
    /// </summary>
    private Table TableOf(Value key, CellReference cell, Scope? scope)
    {
        Table? withColumn = null, fitting = null;
        foreach (var table in _tables)
        {
            if (table.Find(cell.Column) is null)
                continue;
            withColumn ??= table;
            if (key.IsLabel ? table.Keys.Find(key.Key) == KeyIndex.Missing : table.Data.Key is { RawNumbers: null })
                continue;
            fitting = fitting is null ? table : throw cell.At.Error(
                $"{Labels.Quote(key)} could be a row of '{fitting.Name}' or of '{table.Name}'{Labels.Describe(scope)}. "
                + $"Say which, as in {table.Name}[...].{cell.Column}.");
        }

        return fitting ?? withColumn ?? throw cell.ColumnAt.Error($"No table has a column '{Snippet.Brief(cell.Column)}'."
            + Spelling.Hint(cell.Column, _tables.SelectMany(table => table.Data.Columns).Select(column => column.Name)));
    }

    private Column WholeColumn(CellReference cell) => ColumnOf((Table)DataOf(((Reference)cell.Row).Name, cell.At), cell);

    private static Column ColumnOf(Table table, CellReference cell) => table.Find(cell.Column) ?? NoSuchColumn(table, cell);
}
