namespace Cbo.Node.Results;

/// <summary>The words that scripts see: <c>NotFound</c> is "not-found".</summary>
internal static class EnumWords
{
    public static string Word<T>(this T value)
        where T : struct, Enum => WordsOf<T>.All[value];

    private static string Hyphenated(string name) =>
        string.Concat(name.Select((c, at) => at > 0 && char.IsUpper(c) ? $"-{c}" : $"{c}")).ToLowerInvariant();

    /// <summary>Spelled once, since a result may have a word for each of a million players.</summary>
    private static class WordsOf<T>
        where T : struct, Enum
    {
        public static readonly Dictionary<T, string> All =
            Enum.GetValues<T>().ToDictionary(value => value, value => Hyphenated(value.ToString()));
    }
}
