namespace Cbo.Files;

/// <summary>A row of a file. A cell is its trimmed text, or a number if the file itself says that it is one.</summary>
/// <param name="Number">Where the row starts in the file, counted from 1.</param>
internal readonly record struct SheetRow(int Number, Cell[] Cells)
{
    /// <summary>A short row's missing cells are blank.</summary>
    public Cell this[int column] => column < Cells.Length ? Cells[column] : Cell.Blank;

    /// <summary>The blank cells before the first that is filled.</summary>
    public int Indent => Cells is [{ IsBlank: false }, ..] ? 0 : Math.Max(0, Array.FindIndex(Cells, cell => !cell.IsBlank));

    /// <summary>The cells up to the last that is filled.</summary>
    public int Width => Array.FindLastIndex(Cells, cell => !cell.IsBlank) + 1;

    public IEnumerable<Cell> Filled => Cells.Where(cell => !cell.IsBlank);

    public bool HasNumber => Filled.Any(CsvNumber.IsNumber);

    public SheetRow Copy() => this with { Cells = [.. Cells] };
}

/// <summary>The first rows of a file as one separator splits them, in which the header is looked for.</summary>
/// <param name="Separator">Null in a workbook.</param>
internal sealed record SheetTop(char? Separator, List<SheetRow> Rows)
{
    /// <summary>How far down the header may be.</summary>
    public const int MaxRows = 100;

    /// <summary>The width of most rows, of those with numbers if there are any. Titles are few, and mostly narrower.</summary>
    public int UsualWidth => Rows.CountBy(row => (row.HasNumber, row.Width)).DefaultIfEmpty()
        .MaxBy(pair => (pair.Key.HasNumber, pair.Value, pair.Key.Width)).Key.Width;
}

/// <summary>Makes a cell of trimmed text. Where the column's decimal mark is known, a number needs no string.</summary>
internal delegate Cell CellReader(int column, ReadOnlySpan<char> text);

/// <summary>The rows of a CSV file or of one sheet of a workbook, without the blank ones.</summary>
internal abstract class Sheet : IDisposable
{
    public abstract TableOrigin Origin { get; }

    /// <summary>What to add to an error, if this sheet was only the default among several.</summary>
    public string Hint { get; protected init; } = "";

    /// <exception cref="BadInputException">The file is damaged, or has no such sheet.</exception>
    public static Sheet Of(DataFile file, string? name) => file.IsWorkbook ? new WorkbookSheet(file, name)
        : name is null ? new CsvSheet(file)
        : throw new BadInputException($"'{file.Name}' is not an Excel workbook, so it has no sheet '{Snippet.Brief(name)}'.");

    /// <summary>The number of the last row, blank or not, or some number past <paramref name="enough"/>.</summary>
    public abstract long CountRows(long enough);

    /// <summary>One for each separator that the file might have, with the comma last.</summary>
    public abstract IReadOnlyList<SheetTop> Tops();

    /// <summary>As runs of spaces split it. Only a matrix may be read so, since names have spaces too.</summary>
    public virtual SheetTop? SpacedTop() => null;

    /// <summary>All rows from the first. A row's cells last until the next row is asked for.</summary>
    public abstract IEnumerable<SheetRow> Rows(char? separator, CellReader read);

    public virtual void Dispose()
    {
    }

    protected static SheetTop TopOf(char? separator, IEnumerable<SheetRow> rows) =>
        new(separator, [.. rows.Take(SheetTop.MaxRows).Select(row => row.Copy())]);

    protected Cell[] Fitting(Cell[] cells, int count, int row) => cells.Length == count ? cells
        : count <= DataTable.MaxColumns ? new Cell[count]
        : throw Origin.Error(row, DataTable.MaxColumns + 1, FormattableString.Invariant(
            $"This row has more cells than the limit of {DataTable.MaxColumns:N0}."));
}
