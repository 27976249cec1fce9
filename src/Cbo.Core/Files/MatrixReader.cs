using System.Text.RegularExpressions;

namespace Cbo.Files;

/// <summary>
/// Reads a block of numbers whose first row, first column, both or neither hold labels. Text is a label. Numbers are labels if
/// the corner is blank or names something, as "from/to" does, or if they count off like years and their neighbours don't.
/// </summary>
internal static partial class MatrixReader
{
    // Any two numbers are evenly spaced.
    private const int ShortestSeries = 3;

    /// <param name="likely">The names that the game uses, one of which the corner may have.</param>
    public static DataTable Read(Sheet sheet, IReadOnlyList<SheetTop> tops, int lastRow, IReadOnlyCollection<string> likely)
    {
        var origin = sheet.Origin;
        var top = tops.FirstOrDefault(top => top.UsualWidth > 1 && top.Rows.Exists(IsNumbers))
            ?? (tops[^1].Rows.Exists(IsNumbers) ? null : sheet.SpacedTop())
            ?? tops[^1];
        var (header, first) = Start(top, likely)
            ?? throw origin.Error(tops[^1].Rows.Select(row => row.Number).FirstOrDefault(1), 1,
                "A matrix needs rows of numbers. For text, use [tables].");
        var indent = top.Rows.Where(row => row.Number >= first.Number && row.HasNumber).Min(row => row.Indent);
        var width = header?.Width ?? top.UsualWidth;

        var body = new TableBody(origin, top.Separator, width, lastRow - first.Number + 1);
        Func<SheetRow, BadInputException> ragged = row => origin.Error(row.Number, Math.Min(row.Width, width) + 1,
            $"Row {row.Number} has {row.Width - indent} {(row.Width - indent == 1 ? "cell" : "cells")}, but "
            + $"{(header is null ? "most rows have" : "the header has")} {width - indent}. A matrix has no gaps.");
        foreach (var row in sheet.Rows(top.Separator, body.CellOf).Where(row => row.Number >= first.Number))
        {
            if (row.Cells.Length < width && !TableBody.IsNote(row))
                throw ragged(row);
            body.Add(row, ragged);
        }

        var (place, columns) = body.Build((header ?? first).Number, i => header?[i].ToString() ?? "");
        columns.RemoveRange(0, indent);
        var key = columns.Count > 1 && HoldsLabels(columns[0], columns[1], header?[indent], likely) ? columns[0] : null;
        if (key is not null)
            columns.Remove(key);
        key?.CheckDistinct("label");
        columns.ForEach(column => column.Numbers());
        if (columns.Count > 1 && Totals.IsName(columns[^1].Name))
            RemoveTotal(columns, place);

        Cell[]? labels = header is { } cells ? [.. columns.Select(column => body.LabelOf(cells[column.Position - 1]))] : null;
        CheckLabels(labels ?? [], columns);
        return new DataTable(place, columns) { IsMatrix = true, Key = key, ColumnLabels = labels };
    }

    /// <summary>The row of column labels, if any, and the first row of numbers. What is above them is titles.</summary>
    private static (SheetRow? Header, SheetRow First)? Start(SheetTop top, IReadOnlyCollection<string> likely)
    {
        var (rows, width) = (top.Rows, top.UsualWidth);
        var start = rows.FindIndex(row => row.Width >= width && IsNumbers(row));
        if (start < 0)
            return null;
        var isBelowLabels = start > 0 && rows[start - 1].Width >= width && !rows[start - 1].HasNumber;
        if (!isBelowLabels && start + 1 < rows.Count && IsHeaderOfNumbers(rows[start], rows[start + 1], likely))
            return (rows[start], rows[start + 1]);

        // A short first row is a fault to report, not a title to skip.
        while (start > 0 && IsNumbers(rows[start - 1]))
            start--;
        if (start == 0)
            return (null, rows[0]);

        var (above, first) = (rows[start - 1], rows[start]);
        var (labels, indent) = (above.Filled.Count(), first.Indent);
        if (above.Width >= width || (above.Indent > indent && labels > 1))
            return (above, first);

        // R leaves the corner out.
        return above.Width == width - 1 && labels > 1 && !CsvNumber.IsNumber(first[indent])
            ? (above with { Cells = [Cell.Blank, .. above.Cells] }, first)
            : (null, first);
    }

    /// <summary>Whether a row is mostly numbers, apart from a label at its start.</summary>
    private static bool IsNumbers(SheetRow row) =>
        row.Filled.Count(CsvNumber.IsNumber) > row.Filled.Skip(1).Count(cell => !CsvNumber.IsNumber(cell));

    private static bool IsHeaderOfNumbers(SheetRow row, SheetRow next, IReadOnlyCollection<string> likely)
    {
        var corner = row[next.Indent];
        return !CsvNumber.IsNumber(corner) && !FailedNumber().IsMatch(corner.ToString())
            && (IsCorner(corner, likely) && !IsCorner(next[next.Indent], likely)
                || CsvNumber.IsNumber(next[next.Indent])
                || (IsSeries(NumbersOf(row)) && !IsSeries(NumbersOf(next))));

        double[] NumbersOf(SheetRow cells) =>
            [.. cells.Filled.Skip(1).Select(cell => CsvNumber.Plain(cell.ToString()) ?? double.NaN)];
    }

    private static bool HoldsLabels(DataColumn column, DataColumn next, Cell? corner, IReadOnlyCollection<string> likely)
    {
        if (2 * Enumerable.Range(0, column.Count).Count(row => column[row].IsNumber) < column.Count)
            return true;
        if (corner is not { } cell)
            return false;

        // Above labels that are numbers, a word can only be the corner.
        return cell.IsBlank || (!CsvNumber.IsNumber(cell) && CsvNumber.Plain(next.Name) is not null)
            || (IsCorner(cell, likely) && !IsCorner(Cell.Of(next.Name), likely))
            || (column.IsNumeric && next.IsNumeric && IsSeries(column.Numbers()) && !IsSeries(next.Numbers()));
    }

    private static bool IsCorner(Cell cell, IReadOnlyCollection<string> likely)
    {
        var key = Letters.KeyOf(cell.ToString());
        return key == "" || key.AsSpan().ContainsAny('/', '\\')
            || likely.Select(Letters.KeyOf).Any(name => name == key || name == $"{key}S");
    }

    /// <summary>Whether numbers are whole and evenly spaced, in any order.</summary>
    private static bool IsSeries(double[] numbers)
    {
        if (numbers.Length < ShortestSeries || !Array.TrueForAll(numbers, double.IsInteger))
            return false;
        double[] sorted = [.. numbers.Order()];
        return sorted[1] > sorted[0] && sorted.Zip(sorted.Skip(1)).All(pair => pair.Second - pair.First == sorted[1] - sorted[0]);
    }

    private static void RemoveTotal(List<DataColumn> columns, TablePlace place)
    {
        var total = columns[^1];
        columns.Remove(total);
        for (var row = 0; row < total.Count; row++)
        {
            double[] parts = [.. columns.Select(column => column.Number(row))];
            if (parts.Sum() != total.Number(row) && !Totals.IsSum(total[row], parts))
            {
                throw total.HeaderError(
                    $"This looks like a total, but is not the sum in row {place.RowNumber(row)}. Remove it, or rename it.");
            }
        }
    }

    public static void CheckLabels(Cell[] labels, List<DataColumn> columns)
    {
        var met = new HashSet<Cell>();
        foreach (var (label, column) in labels.Zip(columns))
        {
            var fault = label.IsBlank ? "This column has no label."
                : label.ToString().Contains(CodePage.Unreadable) ? $"The letters of this label can't be read. {CodePage.Advice}"
                : !met.Add(label) ? $"Two columns are labelled '{Snippet.Brief(label.ToString())}'. Rename one."
                : null;
            if (fault is not null)
                throw column.HeaderError(fault);
        }
    }

    /// <summary>What stands where a number is missing or mistyped. As a corner, it would cost a row and a column.</summary>
    [GeneratedRegex(@"^(n/?a|nan|-?inf(inity)?|null|none|#.+|[-–?.]+|.*[0-9].*)$", RegexOptions.IgnoreCase)]
    private static partial Regex FailedNumber();
}
