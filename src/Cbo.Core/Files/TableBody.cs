using System.Text.RegularExpressions;

namespace Cbo.Files;

/// <summary>Gathers rows into columns. It leaves out units above them, and totals and notes below.</summary>
internal sealed partial class TableBody
{
    // Only the last rows can be totals or notes, so these many wait before they are taken for data.
    private const int MaxNotes = 100;

    private readonly TableOrigin _origin;
    private readonly char _usualMark;
    private readonly ColumnBuilder[] _columns;
    private readonly List<SheetRow> _waiting = [];
    private readonly List<int> _starts = [];
    private readonly List<int> _numbers = [];
    private readonly int _capacity;
    private readonly bool _keepsText;
    private int _count;

    /// <param name="capacity">The most rows that will come.</param>
    /// <exception cref="BadInputException">They would not fit in memory.</exception>
    public TableBody(TableOrigin origin, char? separator, int width, int capacity, bool keepsText = false)
    {
        var (needed, memory) = ((long)capacity * width * sizeof(double), GC.GetGCMemoryInfo().TotalAvailableMemoryBytes);
        if (needed > memory - GC.GetTotalMemory(forceFullCollection: false))
        {
            throw new BadInputException(FormattableString.Invariant(
                $"'{origin}' needs {needed >> 20:N0} MB of memory, which is more than is left of {memory >> 20:N0} MB."));
        }

        (_origin, _usualMark, _capacity, _keepsText) = (origin, separator == ';' ? ',' : '.', capacity, keepsText);
        _columns = [.. Enumerable.Range(0, width).Select(_ => new ColumnBuilder(capacity, keepsText))];
    }

    private char? ShownMark => _columns.Where(column => column.Mark is not null).MinBy(column => column.MarkRow)?.Mark;

    /// <summary>Whether a row is a remark such as "Source: ...", if nothing but such rows follow it.</summary>
    public static bool IsNote(SheetRow row) =>
        row[row.Indent].Label is { } text && Note().IsMatch(text) && !row.Filled.Skip(1).Any(CsvNumber.IsNumber);

    public Cell CellOf(int column, ReadOnlySpan<char> text) =>
        column < _columns.Length ? _columns[column].CellOf(text) : Cell.Of(text.ToString());

    /// <exception cref="BadInputException">The row is wider than the table.</exception>
    public void Add(SheetRow row, Func<SheetRow, BadInputException> tooWide)
    {
        if (_count == 0 && IsUnits(row))
            return;

        var first = row[row.Indent].Label;
        var isNote = first is [not (>= '0' and <= '9'), ..] && _columns.Length > 1 && IsNote(row);
        if (_waiting.Count > 0 && (!isNote || _waiting.Count > MaxNotes))
        {
            foreach (var waiting in _waiting)
                Append(waiting, tooWide);
            _waiting.Clear();
        }

        if (_count > 0 && (isNote || Totals.IsName(first)))
            _waiting.Add(row.Copy());
        else
            Append(row, tooWide);
    }

    /// <summary>All the columns, blank ones too.</summary>
    /// <exception cref="BadInputException">There are no rows, or the last is called a total and is none.</exception>
    public (TablePlace Place, List<DataColumn> Columns) Build(int headerRow, Func<int, string> nameOf)
    {
        if (_count == 0)
            throw _origin.Error(headerRow, 1, "There are no rows below the header.");

        var place = new TablePlace(_origin, headerRow, [.. _starts], [.. _numbers]);
        var shown = ShownMark;
        List<DataColumn> columns = [.. _columns.Select((column, i) => column.Build(place, nameOf(i), i + 1, shown, _usualMark))];
        if (_waiting is [var last, ..] && !IsNote(last)
            && !columns.Where((column, i) => column.IsNumeric && Totals.IsSum(last[i], column.Numbers())).Any())
        {
            throw _origin.Error(last.Number, last.Indent + 1,
                $"Row {last.Number} looks like a total, but is not the sum of the rows above it. Remove it, or rename it.");
        }

        return (place, columns);
    }

    /// <summary>The cells of a header that holds labels, read as the cells below it are.</summary>
    public Cell LabelOf(Cell cell) =>
        cell.Label is null ? cell : new ColumnBuilder(0).Resolved(cell.Label, ShownMark, _usualMark);

    /// <summary>Only brackets or a sign tell a unit from text in place of a number. A dash stands for no unit.</summary>
    private bool IsUnits(SheetRow row) => !_keepsText && !row.HasNumber && row.Filled.Any(cell => cell.Label is not "-")
        && row.Filled.All(cell => cell.Label is "-" or "%" or "$" or "€" or "£" or ['(', .., ')'] or ['[', .., ']']);

    private void Append(SheetRow row, Func<SheetRow, BadInputException> tooWide)
    {
        if (row.Cells.Length > _columns.Length && row.Width > _columns.Length)
            throw tooWide(row);
        if (_count == _capacity)
            throw new BadInputException($"'{_origin}' changed while it was being read.");
        if (_count == 0 || row.Number != _numbers[^1] + _count - _starts[^1])
        {
            _starts.Add(_count);
            _numbers.Add(row.Number);
        }

        for (var i = 0; i < _columns.Length; i++)
            _columns[i].Add(row[i]);
        _count++;
    }

    [GeneratedRegex(
        @"^([#*†]+\s|(sources?|notes?|quellen?|fuentes?|font[ei]|bron|источник|(资料|数据)?来源|注|出典)\s*[:：])",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Note();
}
