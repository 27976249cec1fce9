using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Cbo.Files;

/// <summary>Numbers as spreadsheets write them: 1234.5, 1,234.5, 1.234,5, 1 234,5, 1'234.5, 12%, $5, (5) or 5-.</summary>
internal static partial class CsvNumber
{
    // Up to here, digits and powers of ten are exact, so one division rounds correctly (Clinger, 1990).
    private const int ExactDigits = 15;

    public static bool HasMark(string cell) => cell.AsSpan().ContainsAny(".,．，");

    /// <summary>The decimal mark of a cell that is a number with one mark and not with the other.</summary>
    public static char? DecimalMarkOf(string cell) => !HasMark(cell) ? null : (Parse(cell, '.'), Parse(cell, ',')) switch
    {
        (not null, null) => '.',
        (null, not null) => ',',
        _ => null,
    };

    /// <summary>Whether a cell is a number with either decimal mark.</summary>
    public static bool IsNumber(Cell cell) => cell.IsNumber || (Parse(cell.Label!, '.') ?? Parse(cell.Label!, ',')) is not null;

    /// <summary>The quick way for most cells: digits with no leading zero, and perhaps a minus and the decimal mark.</summary>
    public static bool TryParseSimple(ReadOnlySpan<char> cell, char? decimalMark, out double number)
    {
        var digits = cell is ['-', .. var rest] ? rest : cell;
        var (whole, scale, mark) = (0L, 1L, -1);
        number = 0;
        if (digits is [] or ['0', >= '0' and <= '9', ..])
            return false;
        for (var i = 0; i < digits.Length; i++)
        {
            if (char.IsAsciiDigit(digits[i]))
                (whole, scale) = (10 * whole + (digits[i] - '0'), mark < 0 ? 1 : 10 * scale);
            else if (digits[i] == decimalMark && mark < 0 && i > 0)
                mark = i;
            else
                return false;
        }

        if (digits.Length > ExactDigits)
        {
            return mark > 0 && decimalMark == '.'
                && double.TryParse(cell, CultureInfo.InvariantCulture, out number) && double.IsFinite(number);
        }

        number = (digits.Length < cell.Length ? -(double)whole : whole) / scale;
        return true;
    }

    public static double? Parse(string cell, char decimalMark)
    {
        // Most cells need none of the tidying below.
        if (decimalMark == '.' && Plain(cell) is { } number)
            return number;

        var text = (Ascii.IsValid(cell) ? cell : string.Concat(cell.Select(Letters.Narrow))).Replace('−', '-').Replace('–', '-');
        if (Formatted().Match(text) is not { Success: true, Groups: var parts })
            return null;
        var sign = parts["minus"].Captures.Count switch { 0 => "", 1 => "-", _ => null };
        var digits = Ungrouped(parts["digits"].Value, decimalMark);
        return sign is null || digits is null ? null : Plain(sign + digits + (parts["percent"].Success ? "e-2" : ""));
    }

    /// <summary>A finite number as programs write it, or null.</summary>
    public static double? Plain(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) && double.IsFinite(value)
            ? value
            : null;

    private static string? Ungrouped(string text, char decimalMark)
    {
        var end = text.AsSpan().IndexOfAny(decimalMark, 'e', 'E') is >= 0 and var found ? found : text.Length;
        var groups = text[..end].Split(decimalMark == '.' ? ',' : '.', ' ', '\u00A0', '\u202F', '\u2009', '\'', '’');
        return (groups.Length > 1 && !AreThousands(groups)) || (decimalMark == ',' && text.AsSpan(end).Contains('.'))
            ? null
            : string.Concat(groups) + text[end..].Replace(decimalMark, '.');
    }

    private static bool AreThousands(string[] groups) =>
        groups[0] is [not '0', ..] and { Length: <= 3 } && groups[1..].All(group => group.Length == 3);

    [GeneratedRegex(
        """
        ^ (?: (?<minus>-) | \+ )? (?: \p{Sc} \s* )?
        (?: (?<minus>-) | (?<minus> (?<open>\() ) (?: \p{Sc} \s* )? )?      # accountants put a loss in brackets
        (?<digits> [0-9.,] (?: [0-9.,'’\s]* [0-9.,] )? (?: [eE] [-+]? [0-9]+ )? )
        (?: \s* (?: \p{Sc} | (?<percent>%) ) )? (?(open) \) | (?<minus>-)? ) $
        """,
        RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Formatted();
}
