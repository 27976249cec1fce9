using System.Runtime.InteropServices;
using System.Text.Json;

namespace Cbo.Files;

/// <summary>
/// A table or a matrix as a program writes it, in the layout that pandas calls "split": <c>data</c> has the rows, and
/// <c>columns</c> and <c>index</c> may name them. Unlike in a CSV file, nothing is guessed and no row is left out.
/// </summary>
internal static class JsonTable
{
    // From here on, two whole numbers that differ may round to one double.
    private const int LongIdDigits = 16;

    public static bool IsJson(DataFile file) => file.Name.EndsWith(".json", StringComparison.OrdinalIgnoreCase);

    /// <exception cref="BadInputException">The file is not such a table, or is past a limit.</exception>
    public static DataTable Read(DataFile file, TableShape shape)
    {
        try
        {
            using var document = JsonDocument.Parse(file.Rewound());
            return Read(document.RootElement, new TablePlace(new(file.Name), HeaderRow: 1, [0], [1]), shape);
        }
        catch (JsonException error)
        {
            throw new BadInputException(
                "This is not JSON.", new SourcePlace(file.Name, (int)error.LineNumber! + 1, (int)error.BytePositionInLine! + 1));
        }
        catch (Exception error) when (error is InvalidOperationException or KeyNotFoundException)
        {
            throw new BadInputException(
                $$"""'{{file.Name}}' is not a table such as {"columns": ["name", "cost"], "data": [["Hill", 2]]}.""");
        }
    }

    private static DataTable Read(JsonElement root, TablePlace place, TableShape shape)
    {
        var (origin, data) = (place.Origin, root.GetProperty("data"));
        var rows = data.GetArrayLength();
        var labels = Optional(root, "columns")?.EnumerateArray().Select(CellOf).ToArray();
        var width = labels?.Length ?? (rows > 0 ? data[0].GetArrayLength() : 0);
        if (rows == 0 || width == 0)
            throw new BadInputException($"'{origin}' is empty.");
        if (rows > shape.MaxRows || width > DataTable.MaxColumns)
        {
            throw new BadInputException(FormattableString.Invariant(
                $"'{origin}' is past the limit of {shape.MaxRows:N0} rows and {DataTable.MaxColumns:N0} columns."));
        }

        var columns = ColumnsOf(data, width, place, labels);
        var index = IndexOf(root, rows, place, shape);
        if (shape.IsMatrix)
            return MatrixOf(place, index, columns, labels);
        if (labels is null)
            throw new BadInputException($"'{origin}' needs names for its columns.");
        shape.WarnOfSlips(columns);
        var table = new DataTable(place, columns);
        return index is { Name: not "" } && table.Find(index.Name) is null ? new DataTable(place, [index, .. columns]) : table;
    }

    private static List<DataColumn> ColumnsOf(JsonElement data, int width, TablePlace place, Cell[]? labels)
    {
        var cells = Enumerable.Range(0, width).Select(_ => new Cells(data.GetArrayLength())).ToArray();
        foreach (var (number, row) in data.EnumerateArray().Index())
        {
            if (row.GetArrayLength() is var length && length != width)
                throw place.Origin.Error(number + 1, 1, $"Row {number + 1} has a length of {length}, and not of {width}.");
            var column = 0;
            foreach (var cell in row.EnumerateArray())
                cells[column++].Add(CellOf(cell));
        }

        return [.. cells.Select((column, i) => column.Build(place, labels?[i].ToString() ?? "", position: i + 1))];
    }

    /// <summary>Labels without a name are taken for the key. Numbers are not, as they are often what a filter left.</summary>
    private static DataColumn? IndexOf(JsonElement root, int rows, TablePlace place, TableShape shape)
    {
        if (Optional(root, "index") is not { } index)
            return null;
        if (index.GetArrayLength() != rows)
            throw new BadInputException($"The index of '{place.Origin}' needs one label for each row.");
        var cells = new Cells(rows);
        foreach (var label in index.EnumerateArray())
            cells.Add(CellOf(label));
        var isKey = shape.Key is not null && index[0].ValueKind == JsonValueKind.String;
        return cells.Build(place, Optional(root, "index_name")?.GetString() ?? (isKey ? shape.Key! : ""), position: 1);
    }

    private static DataTable MatrixOf(TablePlace place, DataColumn? key, List<DataColumn> columns, Cell[]? labels)
    {
        if (columns is [{ RawNumbers: null, IsBlank: false } first, _, ..] && key is null or { Name: "", IsNumeric: true })
            (key, columns, labels) = (first, columns[1..], labels?[1..]);
        key?.CheckDistinct("label");
        columns.ForEach(column => column.Numbers());
        MatrixReader.CheckLabels(labels ?? [], columns);
        return new DataTable(place, columns) { IsMatrix = true, Key = key, ColumnLabels = labels };
    }

    private static JsonElement? Optional(JsonElement root, string name) =>
        root.TryGetProperty(name, out var value) && value.ValueKind != JsonValueKind.Null ? value : null;

    private static Cell CellOf(JsonElement cell) => cell.ValueKind switch
    {
        JsonValueKind.Null => Cell.Blank,
        JsonValueKind.True or JsonValueKind.False => new(cell.GetBoolean() ? 1 : 0),
        JsonValueKind.Number when !IsLongId(JsonMarshal.GetRawUtf8Value(cell)) && double.IsFinite(cell.GetDouble()) =>
            new(cell.GetDouble()),
        JsonValueKind.Number => CellOf(cell.GetRawText()),
        _ => CellOf(Letters.Label(cell.GetString()!)),
    };

    /// <summary>Text that spells a number is that number too, and keeps its spelling if that says more, as 007 does.</summary>
    private static Cell CellOf(string text) => CsvNumber.Plain(text) switch
    {
        null => Cell.Of(text),
        { } number when text.Length < LongIdDigits && new Cell(number).ToString() == text => new(number),
        { } number => new(number, text),
    };

    private static bool IsLongId(ReadOnlySpan<byte> number) =>
        number.Length >= LongIdDigits && !number.ContainsAnyExceptInRange((byte)'0', (byte)'9');

    private sealed class Cells(int rows)
    {
        private readonly double[] _numbers = new double[rows];
        private readonly int[] _labelIndexes = new int[rows];
        private readonly OrderedDictionary<string, int> _labels = [];
        private int _count;

        public void Add(Cell cell)
        {
            _numbers[_count] = cell.Number;
            _labelIndexes[_count++] = cell.Label is not { } label ? DataColumn.NoLabel
                : _labels.TryAdd(label, _labels.Count) ? _labels.Count - 1
                : _labels[label];
        }

        public DataColumn Build(TablePlace place, string name, int position)
        {
            var numbers = Array.TrueForAll(_numbers, double.IsNaN) ? null : _numbers;
            return new(place, name, position, numbers, _labels.Count == 0 ? null : _labelIndexes, [.. _labels.Keys]);
        }
    }
}
