using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;

namespace Cbo.Files;

internal sealed class CsvSheet(DataFile file) : Sheet
{
    // A quote that is never closed would otherwise take the rest of a huge file into one cell.
    private const int MaxCellLength = 1 << 25;

    // With one column any separator fits. The comma comes last, so that it is then read as part of a number.
    private static readonly char[] Separators = ['\t', ';', '|', ','];

    private readonly StreamedText _text = new(file);

    public override TableOrigin Origin { get; } = new(file.Name);

    public override long CountRows(long enough) => _text.CountLines(enough);

    /// <summary>Good quotes look bad under the wrong separator, so they are not yet checked.</summary>
    public override IReadOnlyList<SheetTop> Tops() =>
        [.. Separators.Select(separator => TopOf(separator, Split(separator, checksQuotes: false)))];

    public override IEnumerable<SheetRow> Rows(char? separator) => Split(separator!.Value, checksQuotes: true);

    private IEnumerable<SheetRow> Split(char separator, bool checksQuotes)
    {
        var hasStrayQuote = false;
        using var parser = new CsvParser(_text.Open(), new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = $"{separator}",
            IgnoreBlankLines = false,
            TrimOptions = TrimOptions.Trim,
            BadDataFound = _ => hasStrayQuote = true,
            MaxFieldSize = MaxCellLength,
        });
        Cell[] cells = [];
        for (var line = 1; Advance(parser, line); line = parser.RawRow + 1)
        {
            (cells, hasStrayQuote) = (Fitting(cells, parser.Count, line), false);
            var isBlank = true;
            for (var i = 0; i < cells.Length; i++)
            {
                cells[i] = Cell.Of(parser[i].Trim());
                isBlank &= cells[i].IsBlank;
            }

            // Where two rows each open a quote, the second seems to close the first, but text follows it.
            if (checksQuotes && parser.RawRow > line && (hasStrayQuote || parser.RawRecord.AsSpan().Count('"') % 2 == 1))
                throw Unclosed(line, Math.Max(0, Array.FindIndex(cells, cell => cell.Label!.Contains('\n'))));

            // A lone pair of quotes is how a one-column file marks an empty cell, as opposed to a blank row.
            if (!isBlank || parser.RawRecord.AsSpan().Trim() is "\"\"")
                yield return new SheetRow(line, cells);
        }
    }

    private bool Advance(CsvParser parser, int line)
    {
        try
        {
            return parser.Read();
        }
        catch (MaxFieldSizeException)
        {
            throw Origin.Error(line, parser.Count + 1, "This cell is too long. It may have a quote that is never closed.");
        }
    }

    private BadInputException Unclosed(int line, int column) =>
        Origin.Error(line, column + 1, "A quote in this row is never closed.");
}
