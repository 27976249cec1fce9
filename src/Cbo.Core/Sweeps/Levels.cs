using System.Globalization;
using Cbo.Files;
using Cbo.Formulas;
using Cbo.Lanes;

namespace Cbo.Sweeps;

internal enum Spacing
{
    Listed,
    Linear,
    Logarithmic,
}

/// <summary>The values that one name takes, as <c>--set</c> or a flag would take them. A range is never spelt out.</summary>
internal sealed class Levels(int count, Spacing spacing, Func<int, string> valueAt)
{
    public const string Forms = "Write 1,2,5 or 1..10 or lin:FROM:TO:COUNT or log:FROM:TO:COUNT.";

    public int Count => count;

    public Spacing Spacing => spacing;

    public string this[int index] => valueAt(index);

    public static Levels Of(IReadOnlyList<string> values) => new(values.Count, Spacing.Listed, index => values[index]);

    /// <summary>Reads 1,2,5 or 1..10 or lin:FROM:TO:COUNT or log:FROM:TO:COUNT.</summary>
    /// <param name="whole">Whether the values of a range are rounded to whole numbers.</param>
    /// <exception cref="BadInputException">It is none of these.</exception>
    public static Levels Parse(string text, bool whole)
    {
        if (text.Split(':', StringSplitOptions.TrimEntries) is [var kind, _, ..] parts)
        {
            return (kind.ToLowerInvariant(), parts) switch
            {
                ("lin", [_, var from, var to, var count]) => Linear(End(from), End(to), CountOf(End(count)), whole),
                ("log", [_, var from, var to, var count]) => Logarithmic(End(from), End(to), CountOf(End(count)), whole),
                _ => throw new BadInputException($"These are no values. {Forms}"),
            };
        }

        if (text.Split("..") is [var start, var end] && Number(start) is { } first && Number(end) is { } last)
        {
            return double.IsInteger(first) && double.IsInteger(last) && first <= last
                ? new(CountOf(last - first + 1), Spacing.Linear, index => Limits.Text(first + index))
                : throw new BadInputException("FROM..TO takes two whole numbers, the smaller first.");
        }

        // As a formula, 0-10 would quietly be the one value -10.
        if (text.Split('-', '–') is [var low, var high] && Number(low) is not null && Number(high) is not null)
            throw new BadInputException($"A dash makes no range. {Forms}");

        var values = Split(text);
        return values.Contains("") ? throw new BadInputException($"A value is missing. {Forms}") : Of(values);
    }

    /// <summary>Null for a word, a list or a formula.</summary>
    public static double? Number(string value) => CsvNumber.Plain(value);

    private static Levels Linear(double from, double to, int count, bool whole) => new(count, Spacing.Linear, index =>
    {
        var (share, size) = (index / Math.Max(1.0, count - 1), Math.Max(Math.Abs(from), Math.Abs(to)));
        var value = (from * (1 - share)) + (to * share);
        return Rounded(Math.Abs(value) < 1e-14 * size ? 0 : value, whole, "G14");
    });

    // Math.Pow differs between systems, and every node must come to the same values.
    private static Levels Logarithmic(double from, double to, int count, bool whole) => from > 0 && to > 0
        ? new(count, Spacing.Logarithmic, index =>
        {
            var share = index / Math.Max(1.0, count - 1);
            return Rounded(VectorMath.Exp((VectorMath.Log(from) * (1 - share)) + (VectorMath.Log(to) * share)), whole, "G12");
        })
        : throw new BadInputException("log: takes the values themselves, not their exponents, so both ends must be above 0.");

    /// <summary>Drops the last digits, so that 0.3 does not come out as 0.30000000000000004.</summary>
    private static string Rounded(double value, bool whole, string digits)
    {
        var tidy = double.Parse(value.ToString(digits, CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
        return Limits.Text(whole ? Math.Round(tidy) : tidy);
    }

    private static double End(string text) =>
        Number(text.Replace('−', '-')) ?? throw new BadInputException($"'{Snippet.Brief(text)}' is not a number. {Forms}");

    private static int CountOf(double count) =>
        count > Grid.MaxRows ? throw Grid.TooMany(count)
        : count >= 1 && double.IsInteger(count) ? (int)count
        : throw new BadInputException("COUNT must be a whole number, 1 or more.");

    /// <summary>At the commas that are in no brackets, since a value may be a list or a formula.</summary>
    private static List<string> Split(string text)
    {
        var (values, depth, start) = (new List<string>(), 0, 0);
        for (var at = 0; at <= text.Length; at++)
        {
            if (at == text.Length || (text[at] == ',' && depth == 0))
            {
                values.Add(text[start..at].Trim().Replace('−', '-'));
                start = at + 1;
            }
            else
            {
                depth += text[at] is '[' or '(' ? 1 : text[at] is ']' or ')' ? -1 : 0;
            }
        }

        return values;
    }
}
