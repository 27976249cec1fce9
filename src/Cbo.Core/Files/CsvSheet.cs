using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;

namespace Cbo.Files;

/// <summary>Rows with quotes are left to CsvHelper. The others are only cut at the separator, which is quicker.</summary>
internal sealed class CsvSheet(DataFile file) : Sheet
{
    // With one column any separator fits. The comma comes last, so that it is then read as part of a number.
    private static readonly char[] Separators = ['\t', ';', '|', ','];

    private readonly StreamedText _text = new(file);

    public override TableOrigin Origin { get; } = new(file.Name);

    public override long CountRows(long enough) => _text.CountLines(enough);

    public override IReadOnlyList<SheetTop> Tops() => [.. Separators.Select(Top)];

    public override SheetTop SpacedTop() => Top(' ');

    public override IEnumerable<SheetRow> Rows(char? separator, CellReader read) =>
        Split(separator!.Value, read, checksQuotes: true);

    /// <summary>Good quotes look bad under the wrong separator, so they are not yet checked.</summary>
    private SheetTop Top(char separator) =>
        TopOf(separator, Split(separator, (_, text) => Cell.Of(text.ToString()), checksQuotes: false));

    private IEnumerable<SheetRow> Split(char separator, CellReader read, bool checksQuotes)
    {
        var hasStrayQuote = false;
        using var lines = new LineReader(_text.Lines().GetEnumerator());
        using var parser = new CsvParser(lines, new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = $"{separator}",
            TrimOptions = separator == ' ' ? TrimOptions.None : TrimOptions.Trim,
            WhiteSpaceChars = separator == ' ' ? [] : [' '],
            BadDataFound = _ => hasStrayQuote = true,

            // A quote that is never closed would otherwise take the rest of a huge file into one cell.
            MaxFieldSize = StreamedText.MaxLineLength,
        });
        Cell[] cells = [];
        while (lines.MoveNext())
        {
            var line = lines.Number;
            var isQuoted = lines.Rest.Contains('"');
            if (isQuoted)
                Unquote(line);
            else
                Cut(separator == ' ' ? $"{Letters.Label(lines.Rest.ToString())}\n" : lines.Rest, line);

            // A lone pair of quotes is how a one-column file marks an empty cell, as opposed to a blank row.
            if (!Array.TrueForAll(cells, cell => cell.IsBlank) || (isQuoted && parser.RawRecord.AsSpan().Trim() is "\"\""))
                yield return new SheetRow(line, cells);
        }

        void Cut(ReadOnlySpan<char> text, int line)
        {
            cells = Fitting(cells, text.Count(separator) + 1, line);
            for (var i = 0; i < cells.Length; i++)
            {
                var end = i < cells.Length - 1 ? text.IndexOf(separator) : text.Length - 1;
                cells[i] = read(i, text[..end].Trim());
                text = text[(end + 1)..];
            }
        }

        void Unquote(int line)
        {
            Advance(parser, line);
            (cells, hasStrayQuote) = (Fitting(cells, parser.Count, line), false);
            for (var i = 0; i < cells.Length; i++)
                cells[i] = Cell.Of(parser[i].Trim());

            // Where two rows each open a quote, the second seems to close the first, but text follows it.
            if (checksQuotes && (lines.HasEnded || (lines.Number > line && hasStrayQuote)))
                throw Unclosed(line, Math.Max(0, Array.FindIndex(cells, cell => cell.Label!.Contains('\n'))));
        }
    }

    private void Advance(CsvParser parser, int line)
    {
        try
        {
            parser.Read();
        }
        catch (MaxFieldSizeException)
        {
            throw Origin.Error(line, parser.Count + 1, "This cell is too long. It may have a quote that is never closed.");
        }
    }

    private BadInputException Unclosed(int line, int column) =>
        Origin.Error(line, column + 1, "A quote in this row is never closed.");

    /// <summary>Gives a line at most with each read, so that the parser takes no more than its row.</summary>
    private sealed class LineReader(IEnumerator<ReadOnlyMemory<char>> lines) : TextReader
    {
        private ReadOnlyMemory<char> _rest;

        /// <summary>Counted from 1.</summary>
        public int Number { get; private set; }

        /// <summary>Whether more was asked for after the last line's end, as only an open quote makes the parser do.</summary>
        public bool HasEnded { get; private set; }

        public ReadOnlySpan<char> Rest => _rest.Span;

        public bool MoveNext()
        {
            HasEnded = !lines.MoveNext();
            (_rest, Number) = HasEnded ? (default, Number) : (lines.Current, Number + 1);
            return !HasEnded;
        }

        public override int Read(char[] buffer, int index, int count)
        {
            if (_rest.IsEmpty)
                MoveNext();
            count = Math.Min(count, _rest.Length);
            _rest[..count].CopyTo(buffer.AsMemory(index));
            _rest = _rest[count..];
            return count;
        }
    }
}
