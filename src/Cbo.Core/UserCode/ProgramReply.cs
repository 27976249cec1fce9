using System.Globalization;
using System.Text.RegularExpressions;

namespace Cbo.UserCode;

/// <summary>
/// Reads a program's answer: a JSON array, or bare numbers with spaces or commas between, which any language can print.
/// </summary>
internal static partial class ProgramReply
{
    private static readonly string[] Undefined = ["null", "nan", "-nan", "na", "none", "inf", "-inf", "infinity", "-infinity"];

    /// <summary>What <see cref="TryParse"/> expects, for messages.</summary>
    public static string Describe(int count, int width) => width == 1
        ? $"one line of {count} numbers"
        : $"one line with an array of {width} objectives for each of {count / width} profiles";

    /// <param name="width">
    /// How many objectives each profile has. An inner array must have that many, and null stands for all.
    /// </param>
    public static bool TryParse(string line, Span<double> values, int width)
    {
        var text = line.Trim();
        var items = text is ['[', .. var inner, ']'] ? inner : text;
        return TryParseNumbers(width == 1 ? text.TrimStart('[').TrimEnd(']') : items, values)
            || TryParseRows(items, values, width);
    }

    [GeneratedRegex(@"\[[^\[\]]*\]|[^\s,]+")]
    private static partial Regex Row();

    private static bool IsUndefined(string word) => Undefined.Contains(word, StringComparer.OrdinalIgnoreCase);

    private static bool TryParseRows(string text, Span<double> values, int width)
    {
        var rows = Row().Matches(text);
        if (rows.Count * width != values.Length)
            return false;

        for (var i = 0; i < rows.Count; i++)
        {
            var row = values.Slice(i * width, width);
            if (IsUndefined(rows[i].Value))
                row.Fill(double.NaN);
            else if (!TryParseNumbers(rows[i].Value.Trim('[', ']'), row))
                return false;
        }

        return true;
    }

    private static bool TryParseNumbers(string text, Span<double> values)
    {
        var words = text.Split([' ', '\t', ','], StringSplitOptions.RemoveEmptyEntries);
        if (words.Length != values.Length)
            return false;

        for (var i = 0; i < words.Length; i++)
        {
            if (IsUndefined(words[i]))
                values[i] = double.NaN;
            else if (!double.TryParse(words[i], NumberStyles.Float, CultureInfo.InvariantCulture, out values[i]))
                return false;
        }

        return true;
    }
}
