using System.Text.RegularExpressions;
using Cbo.Files;

namespace Cbo.Formulas.Syntax;

/// <summary>Finds numbers such as 1,000, which the grammar would read as two arguments or two items of a list.</summary>
internal static partial class ThousandsSeparators
{
    /// <summary>Nobody writes a number of its own as 000 or 050, so a leading zero gives a separator away.</summary>
    public static void Refuse(Snippet formula, ReadOnlySpan<char> text)
    {
        foreach (var (start, number) in In(text))
        {
            if (number.Contains(",0", StringComparison.Ordinal))
                throw formula.Error(start, $"'{Snippet.Brief(number)}' has a thousands separator. {Advice(number)}");
        }
    }

    /// <summary>A warning for each such number in a formula whose other commas are followed by spaces.</summary>
    public static IEnumerable<string> Warnings(Snippet formula) => In(formula.Text)
        .Where(_ => formula.Text.Contains(", ", StringComparison.Ordinal))
        .Select(found => formula.Error(
            found.Start,
            $"'{Snippet.Brief(found.Number)}' is read as separate numbers. If it is one: {Advice(found.Number)}").Message);

    private static string Advice(string number) => $"Write {Snippet.Brief(number.Replace(",", ""))}.";

    private static List<(int Start, string Number)> In(ReadOnlySpan<char> text)
    {
        List<(int, string)> found = [];
        if (!HasDigitAfterComma(text))
            return found;
        foreach (var match in Grouped().EnumerateMatches(text))
            found.Add((match.Index, text.Slice(match.Index, match.Length).ToString()));
        return found;
    }

    // Spares nearly every run the time that the regular expression takes to start.
    private static bool HasDigitAfterComma(ReadOnlySpan<char> text)
    {
        for (var i = 1; i < text.Length; i++)
        {
            if (text[i - 1] == ',' && char.IsAsciiDigit(text[i]))
                return true;
        }

        return false;
    }

    [GeneratedRegex(@"(?<![\w.])[1-9][0-9]{0,2}(?>(,[0-9]{3}(?![0-9]))+)(\.[0-9]+)?")]
    private static partial Regex Grouped();
}
