using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;

namespace Cbo.Files;

/// <summary>
/// How to read a file that is not Unicode. Nothing in such a file tells its code page, so unless the user names one, only text
/// that looks Western is read. Other letters become <see cref="Unreadable"/>, which is an error only where they are used.
/// </summary>
/// <param name="Encoding">The one that the user named.</param>
/// <param name="Warn">Is told of each guess.</param>
internal sealed partial record CodePage(Encoding? Encoding = null, Action<string>? Warn = null)
{
    public const char Unreadable = '\uFFFD';

    public const string Advice = "Save the file as UTF-8, or name its code page, as in --encoding windows-1251.";

    private const int Western = 1252;

    // Without ð, ý and þ, whose bytes are far more often Turkish ğ, ı and ş.
    private const string WesternLetters = "À-ÏÑ-ÖØ-Üß-ïñ-öø-üÿŒœ";
    private const string SignsBetweenLetters = "\u00A0’´·×÷–—µ";
    private const string OtherSigns = "€£¥§©®™°±²³¼½¾‰‘“”„«»…•¡¿ªº";

    /// <param name="name">A code page's name or number, or null if the user gave none.</param>
    /// <exception cref="BadInputException">There is no such code page.</exception>
    public static CodePage Of(string? name, Action<string> warn) => new(name is null ? null : Find(name), warn);

    /// <summary>How to decode a file that is not Unicode, where the user named no code page.</summary>
    /// <param name="pieces">The whole file, cut between words. It is gone through twice at most.</param>
    /// <param name="name">What a warning calls the file.</param>
    public Func<ReadOnlySpan<byte>, string> Guess(IEnumerable<ReadOnlyMemory<byte>> pieces, string name)
    {
        var western = CodePagesEncodingProvider.Instance.GetEncoding(Western)!;
        foreach (var decode in (Func<ReadOnlySpan<byte>, string>[])[western.GetString, bytes => Mixed(bytes, western)])
        {
            if (pieces.Any(piece => !Ascii.IsValid(piece.Span) && NotWestern().IsMatch(decode(piece.Span))))
                continue;
            Warn?.Invoke(
                $"'{name}' is not UTF-8, so it was read as windows-{Western}. If names come out wrong, give --encoding.");
            return decode;
        }

        return Encoding.UTF8.GetString;
    }

    private static Encoding Find(string name)
    {
        var (pages, lost) = (CodePagesEncodingProvider.Instance, new DecoderReplacementFallback($"{Unreadable}"));
        var digits = name.StartsWith("cp", StringComparison.OrdinalIgnoreCase) ? name[2..] : name;
        try
        {
            return (ushort.TryParse(digits, CultureInfo.InvariantCulture, out var number)
                    ? pages.GetEncoding(number, EncoderFallback.ReplacementFallback, lost)
                    : pages.GetEncoding(name, EncoderFallback.ReplacementFallback, lost))
                ?? Encoding.GetEncoding(name, EncoderFallback.ReplacementFallback, lost);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new BadInputException(
                $"There is no encoding '{Snippet.Brief(name)}'. Some are windows-1250, windows-1251, gbk, shift_jis and cp850.");
        }
    }

    /// <summary>UTF-8 in which a paste has left some stray bytes.</summary>
    private static string Mixed(ReadOnlySpan<byte> bytes, Encoding strays)
    {
        var chars = new char[bytes.Length];
        var length = 0;
        while (true)
        {
            Utf8.ToUtf16(bytes, chars.AsSpan(length), out var read, out var written, replaceInvalidSequences: false);
            length += written;
            if (read == bytes.Length)
                return new string(chars, 0, length);
            length += strays.GetChars(bytes.Slice(read, 1), chars.AsSpan(length));
            bytes = bytes[(read + 1)..];
        }
    }

    [GeneratedRegex(
        $$"""
        [^\0-\x7F{{WesternLetters}}{{SignsBetweenLetters}}{{OtherSigns}}]   # a rare character
        | [{{WesternLetters}}]{3} | [^\0-\x7F\u00A0–—]{4}                   # a word of another script
        | (?<![A-Za-z]) [{{WesternLetters}}] [^\0-\x7F\u00A0] (?![A-Za-z])  # a character of two bytes
        | \p{L} [{{OtherSigns}}] \p{L}                                      # a sign in place of a letter
        | [ÂÃÎÏâ] [^\0-\x7F]                                                # a character of UTF-8
        """,
        RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex NotWestern();
}
