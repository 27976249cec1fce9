using System.Buffers;
using System.Globalization;
using System.Text;

namespace Cbo.Files;

/// <summary>
/// The normal forms NFC and NFKC of Unicode Standard Annex 15. On Linux, <see cref="string.Normalize()"/> needs the system's
/// ICU, and without it leaves text as it is. With a table of our own, names match alike on every machine.
/// </summary>
internal static class Normalization
{
    // Korean syllables are composed by arithmetic, from a leading consonant, a vowel and perhaps a trailing consonant.
    private const int Syllables = 0xAC00, Leads = 0x1100, Vowels = 0x1161, NoTrail = 0x11A7;
    private const int LeadCount = 19, VowelCount = 21, TrailCount = 28;

    private static readonly Lazy<Table> Data = new(() => new Table());

    /// <summary>NFC: é is one character, however it was typed.</summary>
    public static string Composed(string text) => Normalized(text, compatibility: false);

    /// <summary>NFKC: as NFC, and x₁ is x1.</summary>
    public static string Compatible(string text) => Normalized(text, compatibility: true);

    private static string Normalized(string text, bool compatibility)
    {
        if (Ascii.IsValid(text))
            return text;

        var points = new List<int>(text.Length);
        for (var rest = text.AsSpan(); !rest.IsEmpty;)
        {
            // Broken Unicode has no normal form. It can still match itself.
            if (Rune.DecodeFromUtf16(rest, out var rune, out var length) != OperationStatus.Done)
                return text;
            Decompose(rune.Value, compatibility, points);
            rest = rest[length..];
        }

        SortMarks(points);
        return string.Concat(Compose(points).Select(char.ConvertFromUtf32));
    }

    /// <summary>Korean syllables stay whole, since composing would only join them again.</summary>
    private static void Decompose(int point, bool compatibility, List<int> points)
    {
        if (Data.Value.Parts.TryGetValue(point, out var entry) && (compatibility || entry.IsCanonical))
            Array.ForEach(entry.Points, part => Decompose(part, compatibility, points));
        else
            points.Add(point);
    }

    private static void SortMarks(List<int> points)
    {
        for (var (start, end) = (0, 0); start < points.Count; start = ++end)
        {
            while (end < points.Count && ClassOf(points[end]) != 0)
                end++;
            if (end - start < 2)
                continue;
            foreach (var (offset, mark) in points[start..end].OrderBy(ClassOf).Index())
                points[start + offset] = mark;
        }
    }

    private static List<int> Compose(List<int> points)
    {
        var (composed, starter) = (new List<int>(points.Count), -1);
        foreach (var point in points)
        {
            var isInReach = starter >= 0 && (starter == composed.Count - 1 || ClassOf(composed[^1]) < ClassOf(point));
            if (isInReach && Join(composed[starter], point) is { } joined)
            {
                composed[starter] = joined;
                continue;
            }

            if (ClassOf(point) == 0)
                starter = composed.Count;
            composed.Add(point);
        }

        return composed;
    }

    private static int? Join(int first, int next) => (first - Leads, next - Vowels, first - Syllables, next - NoTrail) switch
    {
        ( >= 0 and < LeadCount and var lead, >= 0 and < VowelCount and var vowel, _, _) =>
            Syllables + (((lead * VowelCount) + vowel) * TrailCount),
        (_, _, >= 0 and < LeadCount * VowelCount * TrailCount and var syllable, > 0 and < TrailCount and var trail)
            when syllable % TrailCount == 0 => first + trail,
        _ => Data.Value.Joined.TryGetValue(PairOf(first, next), out var joined) ? joined : null,
    };

    private static int ClassOf(int point) => Data.Value.Classes.GetValueOrDefault(point);

    private static long PairOf(int first, int second) => ((long)first << 32) + second;

    private sealed record Decomposition(int[] Points, bool IsCanonical);

    /// <summary>Normalization.txt, whose first lines explain it.</summary>
    private sealed class Table
    {
        public Table()
        {
            using var lines = new StreamReader(typeof(Table).Assembly.GetManifestResourceStream("Normalization.txt")!);
            while (lines.ReadLine() is { } line)
            {
                if (line.Split(' ') is not [not "#" and var first, var sign, .. var rest])
                    continue;
                var (point, numbers) = (Hexadecimal(first), Array.ConvertAll(rest, Hexadecimal));
                if (sign == ":")
                    Classes[point] = numbers[0];
                else
                    Parts[point] = new(numbers, IsCanonical: sign != "~");
                if (sign == "=")
                    Joined[PairOf(numbers[0], numbers[1])] = point;
            }
        }

        public Dictionary<int, int> Classes { get; } = [];

        public Dictionary<int, Decomposition> Parts { get; } = [];

        public Dictionary<long, int> Joined { get; } = [];

        private static int Hexadecimal(string digits) => int.Parse(digits, NumberStyles.HexNumber, CultureInfo.InvariantCulture);
    }
}
