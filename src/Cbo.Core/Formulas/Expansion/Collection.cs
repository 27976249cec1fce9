using System.Runtime.Intrinsics.X86;
using Cbo.Files;

namespace Cbo.Formulas.Expansion;

/// <summary>What a loop can run over by name: distinct members, in order.</summary>
internal abstract class Collection
{
    /// <summary>An entry for each member.</summary>
    public abstract KeyIndex Keys { get; }

    public int Count => Keys.Count;

    public abstract Value this[int position] { get; }
}

/// <summary>Whole numbers in a row, or the distinct values among some that were given.</summary>
internal sealed class Set : Collection
{
    private readonly List<Value>? _members;

    public Set(int first, int count) => Keys = KeyIndex.Run(first, count);

    public Set() => (Keys, _members) = (new KeyIndex(1), []);

    public override KeyIndex Keys { get; }

    public override Value this[int position] => _members?[position] ?? Value.OfKey(Keys[position]);

    /// <returns>False if it was a member already.</returns>
    public bool Add(Value member)
    {
        if (Keys.Add(member.Key) < _members!.Count)
            return false;
        _members.Add(member);
        return true;
    }
}

/// <summary>A table's rows, which are known by their keys or else by their numbers.</summary>
internal sealed class Table : Collection
{
    private readonly Labels _labels;
    private readonly Column _rows;
    private readonly Dictionary<string, Column?> _columns = [];
    private readonly List<Column> _read = [];

    public Table(string name, DataTable data, Labels labels)
    {
        (Name, Data, _labels) = (name, data, labels);
        _rows = new Column(this, data.Key, labels) { IsRow = true };
        Keys = data.Key is null ? KeyIndex.Run(1, data.RowCount) : new KeyIndex(1);
        for (var row = Keys.Count; row < data.RowCount; row++)
        {
            if (Keys.Add(_rows[row].Key) is var first && first < row)
                throw data.Key!.Refusal(row, $"repeats the key of row {data.RowNumber(first)}");
        }
    }

    public string Name { get; }

    public DataTable Data { get; }

    public override KeyIndex Keys { get; }

    public override Value this[int position] => _rows[position];

    public Column? Find(string name)
    {
        if (_columns.TryGetValue(name, out var column))
            return column;
        if (Data.Find(name) is { } data)
            _read.Add(column = new Column(this, data, _labels));
        return _columns[name] = column;
    }

    /// <summary>Fetches scattered rows into the processor's cache all at once, where reading them would wait for each.</summary>
    /// <param name="rows">Counted from 1.</param>
    public unsafe void Prefetch(ReadOnlySpan<int> rows)
    {
        for (var k = 0; Sse.IsSupported && k < _read.Count; k++)
        {
            fixed (double* numbers = _read[k].Data!.RawNumbers)
            {
                for (var row = 0; numbers is not null && row < rows.Length; row++)
                    Sse.Prefetch0(numbers + rows[row] - 1);
            }
        }
    }
}

/// <summary>A table's column, as values.</summary>
internal sealed class Column
{
    private readonly Labels _labels;

    // The value of each of the data's distinct labels, once it has been read. The default is a node, which no label is.
    private readonly Value[] _known;

    /// <param name="data">Null for the numbers of the rows.</param>
    public Column(Table table, DataColumn? data, Labels labels)
    {
        (Table, Data, _labels, Id) = (table, data, labels, labels.Columns.Count);
        _known = new Value[data?.Labels.Count ?? 0];
        labels.Columns.Add(this);
    }

    public int Id { get; }

    public Table Table { get; }

    public DataColumn? Data { get; }

    /// <summary>Whether these values are the table's rows, and not mere cells.</summary>
    public bool IsRow { get; init; }

    public Value this[int row]
    {
        get
        {
            if (Data is null)
                return ((Value)(row + 1)).In(this, row);
            if (Data.LabelIndex(row) is not (>= 0 and var label))
                return ((Value)Data.Number(row)).In(this, row);
            if (_known[label].IsNode)
                _known[label] = _labels.ValueOf(Data[row]);
            return _known[label].In(this, row);
        }
    }
}

/// <summary>A parameter that is a matrix in a file. Its rows and its columns are known by labels, or else by numbers.</summary>
internal sealed class Matrix
{
    public Matrix(string name, DataTable data, Labels labels)
    {
        (Data, Rows) = (data, new Table(name, data, labels).Keys);
        Columns = data.ColumnLabels is null ? KeyIndex.Run(1, data.Columns.Count) : new KeyIndex(1);
        for (var k = Columns.Count; k < data.Columns.Count; k++)
        {
            if (Columns.Add(labels.ValueOf(data.ColumnLabels![k]).Key) < k)
            {
                var label = Snippet.Brief(data.ColumnLabels[k].ToString());
                throw data.Origin.Error(data.Place.HeaderRow, data.Columns[k].Position, $"Two columns are labelled '{label}'.");
            }
        }
    }

    public DataTable Data { get; }

    public KeyIndex Rows { get; }

    public KeyIndex Columns { get; }

    public double this[int row, int column] => Data.Columns[column].Number(row);
}
