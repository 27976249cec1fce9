namespace Cbo.Node.Terminal;

/// <summary>Columns of equal length. One with nothing in it is left out.</summary>
internal sealed class Table(params IEnumerable<Column> columns)
{
    public IReadOnlyList<Column> Columns { get; } = [.. columns.Where(column => column.Cells.Any(cell => cell.Length > 0))];

    public int RowCount => Columns.Count == 0 ? 0 : Columns[0].Cells.Count;
}

/// <summary>A column of printable cells.</summary>
internal sealed class Column
{
    private Column(string header, IReadOnlyList<string> cells, bool isNumeric) =>
        (Header, Cells, IsNumeric) = (header, cells, isNumeric);

    public string Header { get; }

    public IReadOnlyList<string> Cells { get; }

    public int Width => Cells.Append(Header).Max(cell => cell.Length);

    /// <summary>Numbers are padded to one width, and must not be wrapped.</summary>
    public bool IsNumeric { get; }

    public static Column OfText(string header, IEnumerable<string?> cells) =>
        new(Printable.Text(header), [.. cells.Select(cell => Printable.Text(cell ?? ""))], isNumeric: false);

    /// <summary>Lines the numbers up on their decimal points, under the header's right end.</summary>
    public static Column OfNumbers(string header, IEnumerable<double?> values, int digits)
    {
        header = Printable.Text(header);
        var numbers = values.Select(value => value is { } known ? Printable.Number(known, digits) : "").ToList();
        var decimals = numbers.Select(AfterUnits).DefaultIfEmpty().Max();
        var aligned = numbers.ConvertAll(number => number == "" ? "" : number + new string(' ', decimals - AfterUnits(number)));
        var width = aligned.Append(header).Max(cell => cell.Length);
        return new(header.PadLeft(width), aligned.ConvertAll(cell => cell == "" ? "" : cell.PadLeft(width)), isNumeric: true);
    }

    private static int AfterUnits(string number) =>
        number.IndexOfAny(['.', 'e']) is > 0 and var point && char.IsAsciiDigit(number[point - 1]) ? number.Length - point : 0;
}
