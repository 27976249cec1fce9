using System.Globalization;
using System.Text;
using CsvHelper;
using CsvHelper.Configuration;

namespace Cbo.Files;

/// <param name="Line">Where the row starts in the file, counted from 1.</param>
internal sealed record CsvRow(int Line, string[] Cells)
{
    /// <summary>A short row's missing cells are empty.</summary>
    public string this[int column] => column < Cells.Length ? Cells[column] : "";

    public int Width => Array.FindLastIndex(Cells, cell => cell.Length > 0) + 1;
}

/// <summary>
/// The one place where a CSV file becomes a table. The delimiter and the header row are found by looking for a column that
/// the caller expects, so titles above the header do no harm. Blank rows are dropped.
/// </summary>
internal sealed class CsvTable
{
    public const int MaxMegabytes = 32;
    public const int MaxCells = 10_000_000;

    /// <summary>As many as a spreadsheet has.</summary>
    public const int MaxRows = 1 << 20;

    // How far down the header may be.
    private const int HeaderRows = 100;

    // With one column any delimiter fits. The comma comes last, so that it is then read as part of a number.
    private static readonly string[] Delimiters = ["\t", ";", "|", ","];

    private static readonly string[] Totals =
        ["TOTAL", "TOTALS", "GRANDTOTAL", "SUM", "SUMME", "GESAMT", "SOMME", "SUMA", "TOTALE", "TOPLAM", "ИТОГО", "合计", "合計"];

    private readonly string _delimiter;

    private CsvTable(string name, string delimiter, CsvRow header, List<CsvRow> rows) =>
        (Name, _delimiter, Header, Rows) = (name, delimiter, header, rows);

    public string Name { get; }

    public CsvRow Header { get; }

    public IReadOnlyList<CsvRow> Rows { get; }

    /// <param name="expected">Column names, of which the header has at least one.</param>
    public static CsvTable Parse(string name, string text, IReadOnlyList<string> expected)
    {
        CheckSize(name, text);
        var keys = expected.Select(KeyOf).ToHashSet();
        var tops = Delimiters.Select(d => (Delimiter: d, Rows: Split(name, text, d).Take(HeaderRows).ToList())).ToList();
        var (delimiter, header) = tops.Select(top => (top.Delimiter, Header: HeaderAmong(top.Rows, keys)))
            .MaxBy(choice => choice.Header?.Width ?? 0);
        if (header is null)
        {
            var widest = tops.SelectMany(top => top.Rows).MaxBy(row => row.Width);
            throw widest is null ? new BadInputException($"'{name}' is empty.") : NoColumn(name, expected[0], widest);
        }

        var table = new CsvTable(name, delimiter, header, [.. Split(name, text, delimiter).Where(row => row.Line > header.Line)]);
        table.CheckRows();
        return table;
    }

    /// <summary>The position of a column, whatever the case and spacing of its name.</summary>
    public int IndexOf(string column)
    {
        var all = Enumerable.Range(0, Header.Cells.Length);
        var exact = all.Where(i => Header[i] == column).ToList();
        return (exact.Count > 0 ? exact : [.. all.Where(i => KeyOf(Header[i]) == KeyOf(column))]) switch
        {
            [] => throw NoColumn(Name, column, Header),
            [var only] => only,
            [_, var second, ..] => throw Error(Header, second, $"Two columns are named '{Snippet.Brief(column)}'. Rename one."),
        };
    }

    /// <exception cref="BadInputException">The cell is in a code page that is not known.</exception>
    public string Text(CsvRow row, int column) => row[column].Contains(CodePage.Unreadable)
        ? throw Error(row, column, $"The letters in row {row.Line} can't be read. {CodePage.Advice}")
        : row[column];

    /// <exception cref="BadInputException">A cell is empty, is no number, or could be either of two numbers.</exception>
    public double[] Numbers(int column)
    {
        var shownMark = CsvNumber.DecimalMarkOf(Rows.Select(row => row[column]))
            ?? CsvNumber.DecimalMarkOf(Rows.SelectMany(row => row.Cells));
        var usualMark = _delimiter == ";" ? ',' : '.';
        return [.. Rows.Select(row =>
        {
            var cell = Text(row, column);
            if (shownMark is null && cell.Contains(usualMark == ',' ? '.' : ',') && CsvNumber.Parse(cell, '.') is not null)
                throw Refusal(row, "could have decimals or thousands. Write it with no thousands mark, or with one more decimal");
            return CsvNumber.Parse(cell, shownMark ?? usualMark) ?? throw Refusal(row, cell switch
            {
                "" => "is empty",
                _ when CsvNumber.DecimalMarkOf([cell]) is not null => "has another decimal mark than the cells above it",
                _ => "is not a number",
            });
        })];

        BadInputException Refusal(CsvRow row, string fault)
        {
            var cell = row[column] == "" ? "The cell" : $"'{Snippet.Brief(row[column])}'";
            return Error(row, column, $"{cell} in row {row.Line} of column '{Snippet.Brief(Header[column])}' {fault}.");
        }
    }

    /// <summary>An error at a cell. Its column is counted in cells, as a spreadsheet shows it.</summary>
    public BadInputException Error(CsvRow row, int column, string cause) =>
        new(cause, new SourcePlace(Name, row.Line, column + 1));

    /// <summary>Counts line ends and delimiters, which takes no memory, before any row is made.</summary>
    private static void CheckSize(string name, string text)
    {
        var rows = text.AsSpan().TrimEnd('\n').Count('\n') + 1;
        var (what, limit) = rows > MaxRows ? ("rows", MaxRows) : ("cells", MaxCells);
        if (rows > MaxRows || rows + Delimiters.Max(delimiter => text.AsSpan().Count(delimiter)) > MaxCells)
            throw new BadInputException(FormattableString.Invariant($"'{name}' has more {what} than the limit of {limit:N0}."));
    }

    private void CheckRows()
    {
        if (Rows.Count == 0)
            throw Error(Header, 0, "There are no rows below the header.");
        if (Rows is [_, .., var last] && Totals.Contains(KeyOf(last[0]).TrimEnd(':')))
            throw Error(last, 0, $"Row {last.Line} looks like a total, which would be read as data. Remove it, or rename it.");
        if (Rows.FirstOrDefault(row => row.Width > Header.Cells.Length) is { } wide)
        {
            var hint = _delimiter == "," ? " If its numbers have decimal commas, separate the cells with semicolons." : "";
            throw Error(wide, Header.Cells.Length, $"Row {wide.Line} has more cells than the header.{hint}");
        }
    }

    /// <summary>A title may repeat a column's name, so the header is the last of the first run of rows that have one.</summary>
    private static CsvRow? HeaderAmong(List<CsvRow> rows, HashSet<string> keys)
    {
        bool HasName(CsvRow row) => row.Cells.Any(cell => keys.Contains(KeyOf(cell)));
        return rows.SkipWhile(row => !HasName(row))
            .TakeWhile((row, i) => i == 0 || (HasName(row) && row.Cells.All(cell => CsvNumber.Parse(cell, '.') is null)))
            .LastOrDefault();
    }

    private static BadInputException NoColumn(string name, string column, CsvRow header)
    {
        var names = header.Cells.Where(cell => cell.Length > 0).Select(cell => Snippet.Brief(cell)).ToList();
        var hint = names.Exists(text => text.Contains(CodePage.Unreadable)) ? "" : Spelling.HintOrChoices(column, names);
        if (!names.Append(column).All(text => Ascii.IsValid(text)))
            hint += $" Its letters may have been misread. {CodePage.Advice}";
        return new BadInputException($"'{name}' has no column '{Snippet.Brief(column)}'.{hint}");
    }

    /// <summary>The same for all the ways in which people spell one name.</summary>
    public static string KeyOf(string name) => string.Concat(
        Letters.Plain(name).Where(c => !char.IsWhiteSpace(c) && c is not ('_' or '-' or '\u200B' or '\uFEFF'))
            .Select(c => c is 'İ' or 'ı' ? 'I' : char.ToUpperInvariant(c)));

    private static IEnumerable<CsvRow> Split(string name, string text, string delimiter)
    {
        var format = new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = delimiter,
            IgnoreBlankLines = false,
            TrimOptions = TrimOptions.Trim,
            BadDataFound = null,
        };
        using var parser = new CsvParser(new StringReader(text), format);
        for (var line = 1; parser.Read(); line = parser.RawRow + 1)
        {
            var row = new CsvRow(line, [.. parser.Record!.Select(cell => cell.Trim())]);
            if (parser.RawRow > line && parser.RawRecord.AsSpan().Count('"') % 2 == 1)
                throw new BadInputException("A quote in this row is never closed.", new SourcePlace(name, line, 1));

            // A lone pair of quotes is how a one-column file marks an empty cell, as opposed to a blank row.
            if (row.Width > 0 || parser.RawRecord.AsSpan().Trim() is "\"\"")
                yield return row;
        }
    }
}
