using System.Text;

namespace Cbo.Files;

internal static class Letters
{
    /// <summary>The ASCII character for a full-width one, as Chinese and Japanese keyboards type them.</summary>
    public static char Narrow(char c) => c is >= '！' and <= '～' ? (char)(c - '！' + '!') : c;

    /// <summary>One spelling for names that look the same: é as one character or two, µ and μ, x₁ and x1, 𝑥 and x.</summary>
    public static string Plain(string name) => Normalized(name, NormalizationForm.FormKC);

    /// <summary>The same for all the ways in which people spell a column's name.</summary>
    public static string KeyOf(string name) => string.Concat(
        Plain(name).Where(c => !char.IsWhiteSpace(c) && c is not ('_' or '-' or '\u200B' or '\uFEFF'))
            .Select(c => c is 'İ' or 'ı' ? 'I' : char.ToUpperInvariant(c)));

    /// <summary>A label without what the eye can't see: stray spaces, kinds of space, and é as one character or two.</summary>
    public static string Label(string text) => text.AsSpan().ContainsAnyExceptInRange('!', '~')
        ? string.Join(' ', Normalized(text, NormalizationForm.FormC).Replace("\u200B", "").Replace("\uFEFF", "")
            .Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries))
        : text;

    private static string Normalized(string text, NormalizationForm form)
    {
        if (Ascii.IsValid(text))
            return text;
        try
        {
            return text.Normalize(form);
        }
        catch (ArgumentException)
        {
            // Broken Unicode has no normal form. It can still match itself.
            return text;
        }
    }
}
