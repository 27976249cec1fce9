using System.Text;

namespace Cbo.Files;

/// <summary>The names of a table's columns, and how their row is found below any titles.</summary>
/// <param name="Row">The file's row number.</param>
/// <param name="Columns">Each name with the file's column number.</param>
internal sealed record TableHeader(TableOrigin Origin, int Row, IReadOnlyList<(string Name, int Position)> Columns)
{
    /// <summary>Null if no row looks like a header.</summary>
    public static (char? Separator, SheetRow Row)? Find(IReadOnlyList<SheetTop> tops, TableShape shape)
    {
        var (expected, likely) = (KeysOf(shape.Expected), KeysOf(shape.Expected.Concat(shape.Likely)));
        return Best(top => shape.Likely.Count == 0 ? LastOfFirstRun(top.Rows, expected) : MostNamed(top, expected, likely))
            ?? Best(ByShape);

        (char?, SheetRow)? Best(Func<SheetTop, SheetRow?> find)
        {
            var (top, row) = tops.Select(top => (Top: top, Row: find(top))).MaxBy(choice => choice.Row?.Width ?? 0);
            return row is null ? null : (top.Separator, row.Value);
        }
    }

    /// <summary>The index of a column, whatever the case and spacing of its name, or -1.</summary>
    /// <exception cref="BadInputException">Two columns have the name.</exception>
    public int Find(string name)
    {
        var (all, key) = (Enumerable.Range(0, Columns.Count), Letters.KeyOf(name));
        var exact = all.Where(i => Columns[i].Name == name).ToList();
        return (exact.Count > 0 ? exact : [.. all.Where(i => Letters.KeyOf(Columns[i].Name) == key)]) switch
        {
            [] => -1,
            [var only] => only,
            [_, var second, ..] => throw Origin.Error(
                Row, Columns[second].Position, $"Two columns are named '{Snippet.Brief(name)}'. Rename one."),
        };
    }

    public BadInputException NoColumn(string name)
    {
        var names = Columns.Where(column => column.Name != "").Select(column => Snippet.Brief(column.Name)).ToList();
        var hint = names.Exists(text => text.Contains(CodePage.Unreadable)) ? "" : Spelling.HintOrChoices(name, names);
        if (Origin.Sheet is null && !names.Append(name).All(text => Ascii.IsValid(text)))
            hint += $" Its letters may have been misread. {CodePage.Advice}";
        return new BadInputException($"'{Origin}' has no column '{Snippet.Brief(name)}'.{hint}");
    }

    private static HashSet<string> KeysOf(IEnumerable<string> names) => [.. names.Select(Letters.KeyOf)];

    private static int Matches(SheetRow row, HashSet<string> keys) =>
        row.Cells.Select(cell => Letters.KeyOf(cell.ToString())).Distinct().Count(keys.Contains);

    /// <summary>A title may repeat a column's name, so the header is the last of the first run of rows that have one.</summary>
    private static SheetRow? LastOfFirstRun(IEnumerable<SheetRow> rows, HashSet<string> keys) => rows
        .SkipWhile(row => Matches(row, keys) == 0)
        .TakeWhile((row, i) => i == 0 || (Matches(row, keys) > 0 && !row.HasNumber))
        .Cast<SheetRow?>().LastOrDefault();

    /// <summary>A title or a row of data may have a likely name too, but has fewer of them, or numbers, or fewer cells.</summary>
    private static SheetRow? MostNamed(SheetTop top, HashSet<string> expected, HashSet<string> likely)
    {
        var named = top.Rows.Where(row => Matches(row, expected.Count > 0 ? expected : likely) > 0).ToList();
        if (named.Count == 0)
            return null;
        var best = named.MaxBy(row => (Matches(row, likely), !row.HasNumber, row.Filled.Count()));
        var names = KeysOf(best.Filled.Select(cell => cell.ToString()));
        return names.Count == 1 ? LastOfFirstRun(top.Rows.SkipWhile(row => row.Number < best.Number), names) : best;
    }

    /// <summary>With no name to go by: the first full row. In a single column, the last text above the numbers.</summary>
    private static SheetRow? ByShape(SheetTop top)
    {
        var width = top.UsualWidth;
        var full = top.Rows.Where(row => row.Width >= width).ToList();
        var numbers = full.FindIndex(row => row.HasNumber);
        return full.Count == 0 || full[0].Filled.All(CsvNumber.IsNumber) ? null
            : width == 1 && numbers > 0 ? full[numbers - 1]
            : full[0];
    }
}
