namespace Cbo.Files;

/// <summary>A table or a matrix that was read from a file: immutable, and kept by column. Rows count from 0.</summary>
internal sealed class DataTable
{
    public const int MaxRows = 50_000_000;

    /// <summary>Of a list parameter or of scenarios, which a request holds in full: as many as a spreadsheet has.</summary>
    public const int MaxListRows = 1 << 20;

    /// <summary>As many as a spreadsheet has.</summary>
    public const int MaxColumns = 1 << 14;

    private string? _contentHash;

    /// <param name="columns">At least one, all of one length that is not zero.</param>
    public DataTable(TablePlace place, IReadOnlyList<DataColumn> columns) => (Place, Columns) = (place, columns);

    public TablePlace Place { get; }

    public TableOrigin Origin => Place.Origin;

    public int RowCount => Columns[0].Count;

    /// <summary>A table's columns, its key among them. A matrix's columns of numbers, without its row labels.</summary>
    public IReadOnlyList<DataColumn> Columns { get; }

    /// <summary>A table's key column, or a matrix's row labels: none is blank or repeated. Null if rows are numbered.</summary>
    public DataColumn? Key { get; init; }

    public bool IsMatrix { get; init; }

    /// <summary>A matrix's label for each of its columns: none is blank or repeated. Null if columns are numbered.</summary>
    public IReadOnlyList<Cell>? ColumnLabels { get; init; }

    /// <summary>The SHA-256 of the names and cells, in hexadecimal. Their file and their places in it do not count.</summary>
    public string ContentHash => _contentHash ??= TableFormat.HashOf(this);

    private TableHeader Header => new(Origin, Place.HeaderRow, [.. Columns.Select(column => (column.Name, column.Position))]);

    /// <summary>Reads what <see cref="WriteTo"/> wrote, and no further.</summary>
    /// <exception cref="InvalidDataException">The bytes are damaged, or of a later version.</exception>
    public static DataTable ReadFrom(Stream stream) => TableFormat.Read(stream);

    public void WriteTo(Stream stream) => TableFormat.Write(this, stream);

    /// <summary>The file's number for a row, counted from 1.</summary>
    public int RowNumber(int row) => Place.RowNumber(row);

    /// <summary>The column of this name, whatever its case and spacing, or null.</summary>
    /// <exception cref="BadInputException">Two columns have the name.</exception>
    public DataColumn? Find(string name) => Header.Find(name) is >= 0 and var index ? Columns[index] : null;

    /// <exception cref="BadInputException">Two columns have the name, or none: that error has a hint, and no place.</exception>
    public DataColumn Column(string name) => Find(name) ?? throw Header.NoColumn(name);

    /// <summary>The same table, with its rows known by a column.</summary>
    /// <exception cref="BadInputException">There is no such column, or one of its cells is blank or repeated.</exception>
    public DataTable WithKey(string name)
    {
        var key = Column(name);
        key.CheckDistinct("key");
        return new DataTable(Place, Columns) { Key = key };
    }
}
