namespace Cbo.Files;

/// <summary>A piece of the user's text that knows where each of its characters came from.</summary>
/// <param name="error">Makes the error for an offset in <paramref name="text"/> and a cause.</param>
internal sealed class Snippet(string text, Func<int, string, BadInputException> error)
{
    public string Text { get; } = text;

    public static Snippet OfFile(string name, string text) => new(text, (offset, cause) =>
    {
        var before = text.AsSpan(0, Math.Clamp(offset, 0, text.Length));
        var line = before[(before.LastIndexOf('\n') + 1)..];
        var column = 1;
        foreach (var _ in line.EnumerateRunes())
            column++;
        return new BadInputException(cause, new SourcePlace(name, before.Count('\n') + 1, column));
    });

    /// <summary>The user's text as a message may show it: on one line, short, and without control characters.</summary>
    public static string Brief(string text, int longest = 60) =>
        string.Concat(text.Take(longest).Select(c => char.IsControl(c) ? ' ' : c)) + (text.Length > longest ? "..." : "");

    public BadInputException Error(int offset, string cause) => error(offset, cause);
}

/// <summary>A position in a <see cref="Snippet"/>. Its line and column are worked out only if there is an error.</summary>
internal readonly record struct Location(Snippet Snippet, int Offset)
{
    public BadInputException Error(string cause) => Snippet.Error(Offset, cause);

    /// <summary>Gives this place to an error that has none of its own.</summary>
    public T Locating<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (BadInputException e) when (e.Place is null)
        {
            throw Error(e.Cause);
        }
    }
}
