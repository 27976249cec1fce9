namespace Cbo.Files;

/// <param name="Sheet">Null unless the file is a workbook.</param>
internal sealed record TableOrigin(string File, string? Sheet = null)
{
    /// <summary>An error at a cell. Rows and columns count from 1, as a spreadsheet shows them.</summary>
    public BadInputException Error(int row, int column, string cause) => new(cause, new SourcePlace(ToString(), row, column));

    public override string ToString() => Sheet is null ? File : $"{File}[{Snippet.Brief(Sheet)}]";
}

/// <summary>Where a table's rows are in its file. Only the gaps are kept, so a clean file costs nothing.</summary>
/// <param name="Starts">The rows, counted from 0 and rising, that do not follow the row before them. The first is 0.</param>
/// <param name="Numbers">The file's row number of each of those.</param>
/// <param name="HeaderRow">The file's row number of the header, or of the first row if there is none.</param>
internal sealed record TablePlace(TableOrigin Origin, int HeaderRow, int[] Starts, int[] Numbers)
{
    public int RowNumber(int row)
    {
        var found = Array.BinarySearch(Starts, row);
        var run = found >= 0 ? found : ~found - 1;
        return Numbers[run] + row - Starts[run];
    }
}
