using System.Globalization;
using System.Text;

namespace Cbo.Files;

/// <summary>Numbers as spreadsheets write them: 1234.5, 1,234.5, 1.234,5, 1 234,5 or 1'234.5.</summary>
internal static class CsvNumber
{
    /// <summary>The decimal mark of the first cell that is a number with one mark and not with the other.</summary>
    public static char? DecimalMarkOf(IEnumerable<string> cells)
    {
        foreach (var cell in cells)
        {
            if (cell.AsSpan().ContainsAny(".,．，") && Parse(cell, '.').HasValue != Parse(cell, ',').HasValue)
                return Parse(cell, '.').HasValue ? '.' : ',';
        }

        return null;
    }

    public static double? Parse(string cell, char decimalMark)
    {
        // Most cells need none of the tidying below.
        if (decimalMark == '.' && Plain(cell) is { } number)
            return number;

        var text = (Ascii.IsValid(cell) ? cell : string.Concat(cell.Select(Letters.Narrow))).Replace('−', '-').Replace('–', '-');
        var end = text.AsSpan().IndexOfAny(decimalMark, 'e', 'E') is >= 0 and var found ? found : text.Length;
        var groups = text[..end].Split(decimalMark == '.' ? ',' : '.', ' ', '\u00A0', '\u202F', '\u2009', '\'', '’');
        if (groups.Length > 1 && !AreThousands(groups))
            return null;
        if (decimalMark == ',' && text.AsSpan(end).Contains('.'))
            return null;

        return Plain(string.Concat(groups) + text[end..].Replace(decimalMark, '.'));
    }

    /// <summary>A finite number as programs write it, or null.</summary>
    public static double? Plain(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) && double.IsFinite(value)
            ? value
            : null;

    private static bool AreThousands(string[] groups) =>
        groups[0].TrimStart('-', '+') is [not '0', ..] and { Length: <= 3 } && groups[1..].All(group => group.Length == 3);
}
