using System.Text.RegularExpressions;

namespace Cbo.Files;

/// <summary>Tells a spreadsheet's totals from data. The name is not enough, since a firm may be called Total.</summary>
internal static partial class Totals
{
    // A file may show its numbers rounded, while the total was worked out before the rounding.
    private const double Slack = 0.005;

    public static bool IsName(string? text) => text is [not (>= '0' and <= '9'), ..] && Name().IsMatch(text);

    public static bool IsSum(Cell total, IReadOnlyCollection<double> parts)
    {
        var (sum, size) = (parts.Sum(), parts.Sum(Math.Abs));
        double?[] readings = total.IsNumber ? [total.Number] : [.. ".,".Select(mark => CsvNumber.Parse(total.Label!, mark))];
        return parts.Count > 1 && size > 0 && readings.Any(reading => reading - sum is { } gap && Math.Abs(gap) <= Slack * size);
    }

    [GeneratedRegex(
        @"^(totals?|grand[\s_-]*total|sum|summe|gesamt|somme|suma|totale|toplam|итого|合计|合計)\s*:*$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Name();
}
