using System.Globalization;
using System.Text;
using Cbo.Files;

namespace Cbo.Node.Terminal;

/// <summary>Text and numbers as people should see them.</summary>
internal static class Printable
{
    /// <summary>Enough to tell any two doubles apart.</summary>
    public const int AllDigits = 17;

    /// <summary>Spells out what a terminal would obey, so that a name can't move the cursor or forge a line.</summary>
    public static string Text(string text)
    {
        if (!text.Any(IsObeyed))
            return text;

        var safe = new StringBuilder();
        foreach (var c in text)
            safe.Append(IsObeyed(c) ? "\\u" + ((int)c).ToString("x4", CultureInfo.InvariantCulture) : c.ToString());
        return safe.ToString();
    }

    /// <summary>A name as <see cref="Text"/> gives it, cut so that it can't swell a table or a page.</summary>
    public static string Short(string name, int longest = 60) => Snippet.Brief(Text(name), longest);

    /// <summary>Rounds to significant digits, with an exponent only for the very small and the very large.</summary>
    public static string Number(double value, int digits)
    {
        if (!double.IsFinite(value))
            return double.IsNaN(value) ? "undefined" : value > 0 ? "infinity" : "-infinity";
        if (value == 0)
            return "0";

        // A custom format stops at 15 digits.
        if (digits > 15)
            return value.ToString("r", CultureInfo.InvariantCulture).Replace("E+", "e").Replace('E', 'e');

        var scientific = value.ToString($"0.{new string('#', digits - 1)}e0", CultureInfo.InvariantCulture);
        return Math.Abs(value) is >= 1e-4 and < 1e9
            ? double.Parse(scientific, CultureInfo.InvariantCulture).ToString(CultureInfo.InvariantCulture)
            : scientific;
    }

    public static string Count(long count) => count.ToString("N0", CultureInfo.InvariantCulture);

    public static string Count(long count, string noun) => $"{Count(count)} {noun}{(count == 1 ? "" : "s")}";

    /// <summary>"a", "a and b", "a, b and c", or the first few and how many more.</summary>
    public static string List(IReadOnlyList<string> names) => names.Count switch
    {
        1 => names[0],
        <= 5 => $"{string.Join(", ", names.SkipLast(1))} and {names[^1]}",
        _ => $"{string.Join(", ", names.Take(4))} and {Count(names.Count - 4)} more",
    };

    /// <summary>A <c>cbo</c> command that can be pasted into a POSIX shell.</summary>
    public static string Command(params IEnumerable<string> arguments) =>
        string.Join(' ', arguments.Select(Quoted).Prepend("cbo"));

    private static string Quoted(string word) =>
        word.Length > 0 && word.All(c => char.IsLetterOrDigit(c) || "-_./:=@+,".Contains(c))
            ? word
            : $"'{word.Replace("'", @"'\''")}'";

    // Control characters, line separators, and the marks that reorder the text around them.
    private static bool IsObeyed(char c) =>
        char.IsControl(c) || c is (>= '\u2028' and <= '\u202e') or (>= '\u2066' and <= '\u2069');
}
