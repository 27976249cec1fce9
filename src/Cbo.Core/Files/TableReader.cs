namespace Cbo.Files;

/// <summary>What is known of a table before its file is read.</summary>
internal sealed record TableShape
{
    /// <summary>Null for a CSV file, and for a workbook's first sheet.</summary>
    public string? Sheet { get; init; }

    public bool IsMatrix { get; init; }

    /// <summary>The column by which a table's rows will be known, if any.</summary>
    public string? Key { get; init; }

    /// <summary>Column names, of which the header has at least one.</summary>
    public IReadOnlyList<string> Expected { get; init; } = [];

    /// <summary>Names that the header may have.</summary>
    public IReadOnlyCollection<string> Likely { get; init; } = [];

    /// <summary>Whether every cell of a CSV file keeps its text as a label, numbers too.</summary>
    public bool KeepsText { get; init; }

    public int MaxRows { get; init; } = DataTable.MaxRows;

    /// <summary>Is told of labels in the likely columns that look like slips.</summary>
    public Action<string>? Warn { get; init; }

    public void WarnOfSlips(IEnumerable<DataColumn> columns)
    {
        var used = Likely.Select(Letters.KeyOf).ToHashSet();
        foreach (var column in columns.Where(column => Warn is not null && used.Contains(Letters.KeyOf(column.Name))))
        {
            if (column.NearTwins() is { } warning)
                Warn!(warning);
        }
    }
}

/// <summary>The one place where a CSV file or a workbook becomes a table. Its rows are streamed.</summary>
internal static class TableReader
{
    /// <exception cref="BadInputException">The file is not such a table, or is past a limit.</exception>
    public static DataTable Read(DataFile file, TableShape shape) => TextFile.Reading(file.Name, () =>
    {
        if (JsonTable.IsJson(file))
            return JsonTable.Read(file, shape);

        using var sheet = Sheet.Of(file, shape.Sheet);
        try
        {
            return Read(sheet, shape);
        }
        catch (BadInputException error) when (sheet.Hint != "")
        {
            throw new BadInputException(error.Cause + sheet.Hint, error.Place);
        }
        catch (OutOfMemoryException)
        {
            throw new BadInputException($"'{file.Name}' does not fit in memory.");
        }
    });

    private static DataTable Read(Sheet sheet, TableShape shape)
    {
        var lastRow = sheet.CountRows(shape.MaxRows + SheetTop.MaxRows);
        if (lastRow > shape.MaxRows + SheetTop.MaxRows)
            throw TooLong(sheet, shape);
        var tops = sheet.Tops();
        if (tops.All(top => top.Rows.Count == 0))
            throw new BadInputException($"'{sheet.Origin}' is empty.");

        var table = shape.IsMatrix
            ? MatrixReader.Read(sheet, tops, (int)lastRow, shape.Likely)
            : ReadTable(sheet, tops, (int)lastRow, shape);
        return table.RowCount <= shape.MaxRows ? table : throw TooLong(sheet, shape);
    }

    private static DataTable ReadTable(Sheet sheet, IReadOnlyList<SheetTop> tops, int lastRow, TableShape shape)
    {
        var origin = sheet.Origin;
        var (separator, names) = TableHeader.Find(tops, shape)
            ?? throw origin.Error(tops[^1].Rows[0].Number, 1, "The table has no header. Add a row that names its columns.");
        var header = new TableHeader(origin, names.Number, [.. names.Cells.Select((cell, i) => (cell.ToString(), i + 1))]);
        if (shape.Expected.Count > 0 && shape.Expected.All(name => header.Find(name) < 0))
            throw header.NoColumn(shape.Expected[0]);

        var body = new TableBody(origin, separator, names.Cells.Length, lastRow - names.Number, shape.KeepsText);
        Func<SheetRow, BadInputException> tooWide = row => origin.Error(row.Number, names.Cells.Length + 1,
            $"Row {row.Number} has more cells than the header."
            + (separator == ',' ? " If its numbers have decimal commas, separate the cells with semicolons." : ""));
        foreach (var row in sheet.Rows(separator, body.CellOf))
        {
            if (row.Number > names.Number)
                body.Add(row, tooWide);
        }

        var (place, columns) = body.Build(names.Number, i => header.Columns[i].Name);
        shape.WarnOfSlips(columns);
        return new DataTable(place, [.. columns.Where(column => column.Name != "" || !column.IsBlank)]);
    }

    private static BadInputException TooLong(Sheet sheet, TableShape shape) =>
        new(FormattableString.Invariant($"'{sheet.Origin}' has more rows than the limit of {shape.MaxRows:N0}."));
}
