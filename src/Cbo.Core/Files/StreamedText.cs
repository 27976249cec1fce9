using System.Text;
using System.Text.Unicode;

namespace Cbo.Files;

/// <summary>A file of any size, decoded piece by piece as <see cref="TextFile"/> would decode it.</summary>
internal sealed class StreamedText
{
    public const int MaxLineLength = 1 << 25;

    // Short enough that a piece's string stays off the large object heap.
    private const int PieceLength = 1 << 15;

    private readonly DataFile _file;
    private readonly Func<IEnumerable<string>> _decode;

    public StreamedText(DataFile file)
    {
        _file = file;
        var encoding = TextFile.WideEncodingOf(file.Start())
            ?? (BytePieces().All(piece => Utf8.IsValid(piece.Span)) ? Encoding.UTF8 : file.CodePage.Encoding);
        var guess = encoding is null ? file.CodePage.Guess(BytePieces(), file.Name) : null;
        _decode = () => guess is null ? Decoded(encoding!) : BytePieces().Select(piece => guess(piece.Span));
    }

    /// <summary>The number of lines, or some number past <paramref name="enough"/>.</summary>
    public long CountLines(long enough)
    {
        var (lines, isOpen) = (0L, false);
        foreach (var piece in Pieces().TakeWhile(_ => lines <= enough))
            (lines, isOpen) = (lines + piece.AsSpan().Count('\n'), piece[^1] != '\n');
        return isOpen ? lines + 1 : lines;
    }

    /// <summary>The lines from the start, each with its line feed. This ends the use of any earlier lines.</summary>
    public IEnumerable<ReadOnlyMemory<char>> Lines()
    {
        var begun = new StringBuilder();
        foreach (var piece in Pieces())
        {
            var start = 0;
            for (; piece.IndexOf('\n', start) + 1 is > 0 and var end; start = end)
            {
                if (begun.Length == 0)
                {
                    yield return piece.AsMemory(start..end);
                    continue;
                }

                yield return begun.Append(piece, 0, end).ToString().AsMemory();
                begun.Clear();
            }

            if (begun.Append(piece.AsSpan(start)).Length > MaxLineLength)
                throw new BadInputException($"'{_file.Name}' has a line of more than {MaxLineLength >> 20} million characters.");
        }

        if (begun.Length > 0)
            yield return begun.Append('\n').ToString().AsMemory();
    }

    private IEnumerable<string> Pieces()
    {
        var (held, isFirst, hasEnded) = ("", true, false);
        foreach (var decoded in _decode())
        {
            var piece = held + (isFirst ? decoded.TrimStart('\uFEFF') : decoded);
            var text = piece.TrimEnd(TextFile.Padding);
            if (text.Contains('\0') || (hasEnded && text != ""))
                throw TextFile.NotText(_file.Name);
            (isFirst, hasEnded) = (false, hasEnded || piece.AsSpan(text.Length).Contains('\0'));

            // A line end may have up to two carriage returns, and go on in the next piece.
            held = text.EndsWith("\r\r", StringComparison.Ordinal) ? "\r\r" : text.EndsWith('\r') ? "\r" : "";
            if (text.Length > held.Length)
                yield return TextFile.WithLineFeeds(text[..^held.Length]);
        }

        if (held != "")
            yield return "\n";
    }

    private IEnumerable<string> Decoded(Encoding encoding)
    {
        using var reader = new StreamReader(_file.Rewound(), encoding, false, PieceLength, leaveOpen: true);
        var chars = new char[PieceLength];
        while (reader.Read(chars) is > 0 and var count)
            yield return new string(chars, 0, count);
    }

    /// <summary>Pieces that split no word. Each lasts until the next is asked for.</summary>
    private IEnumerable<ReadOnlyMemory<byte>> BytePieces()
    {
        var (stream, bytes, held) = (_file.Rewound(), new byte[PieceLength], 0);
        while (held + stream.ReadAtLeast(bytes.AsSpan(held), bytes.Length - held, throwOnEndOfStream: false) is > 0 and var count)
        {
            var end = count < bytes.Length ? count : EndOfPiece(bytes);
            yield return bytes.AsMemory(0, end);
            held = count - end;
            Array.Copy(bytes, end, bytes, 0, held);
        }
    }

    /// <summary>After the last line end, space or sign. Failing that, before the last character of UTF-8.</summary>
    private static int EndOfPiece(ReadOnlySpan<byte> bytes) =>
        bytes.LastIndexOfAnyInRange((byte)0, (byte)'@') is >= 0 and var sign ? sign + 1
        : bytes.LastIndexOfAnyExceptInRange((byte)0x80, (byte)0xBF) is > 0 and var lead ? lead
        : bytes.Length;
}
