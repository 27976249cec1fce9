namespace Cbo.Files;

internal static class Letters
{
    /// <summary>The ASCII character for a full-width one, as Chinese and Japanese keyboards type them.</summary>
    public static char Narrow(char c) => c is >= '！' and <= '～' ? (char)(c - '！' + '!') : c;

    /// <summary>One spelling for names that look the same: é as one character or two, µ and μ, x₁ and x1, 𝑥 and x.</summary>
    public static string Plain(string name) => Normalization.Compatible(name);

    /// <summary>The same for all the ways in which people spell a column's name.</summary>
    public static string KeyOf(string name) => string.Concat(
        Plain(name).Where(c => !char.IsWhiteSpace(c) && c is not ('_' or '-' or '\u200B' or '\uFEFF'))
            .Select(c => c is 'İ' or 'ı' ? 'I' : char.ToUpperInvariant(c)));

    /// <summary>A label without what the eye can't see: stray spaces, kinds of space, and é as one character or two.</summary>
    public static string Label(string text) => text.AsSpan().ContainsAnyExceptInRange('!', '~')
        ? string.Join(' ', Normalization.Composed(text).Replace("\u200B", "").Replace("\uFEFF", "")
            .Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries))
        : text;
}
