using System.Buffers;
using System.Globalization;

namespace Cbo.Node.Results;

/// <summary>Cells that are safe to open in a spreadsheet.</summary>
internal static class Csv
{
    // In some locales semicolons and tabs part cells too, and what follows one could be run as a formula.
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\t\"\r\n");

    public static string Document(IEnumerable<string[]> rows) => string.Concat(rows.Select(row => string.Join(',', row) + "\n"));

    /// <summary>Every bit of a finite number, and an empty cell for any other.</summary>
    public static string Number(double? value) =>
        value is { } number && double.IsFinite(number) ? number.ToString(CultureInfo.InvariantCulture) : "";

    /// <summary>Puts an apostrophe before what a spreadsheet would run as a formula.</summary>
    public static string Text(string text)
    {
        var inert = text.TrimStart() is ['=' or '+' or '-' or '@', ..] ? "'" + text : text;
        return inert.AsSpan().ContainsAny(NeedQuotes) ? $"\"{inert.Replace("\"", "\"\"")}\"" : inert;
    }
}
