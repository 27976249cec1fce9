using System.Text;
using System.Text.Unicode;

namespace Cbo.Files;

/// <summary>A file that may be too large for a string, decoded piece by piece as <see cref="TextFile"/> would decode it.</summary>
internal sealed class StreamedText
{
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

    /// <summary>A reader from the start, with every line ended by a line feed. It ends the use of any earlier one.</summary>
    public TextReader Open() => new PieceReader(Pieces().GetEnumerator());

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

    private sealed class PieceReader(IEnumerator<string> pieces) : TextReader
    {
        private ReadOnlyMemory<char> _rest;

        public override int Read(char[] buffer, int index, int count)
        {
            if (_rest.IsEmpty && pieces.MoveNext())
                _rest = pieces.Current.AsMemory();
            count = Math.Min(count, _rest.Length);
            _rest[..count].CopyTo(buffer.AsMemory(index));
            _rest = _rest[count..];
            return count;
        }

        protected override void Dispose(bool disposing)
        {
            pieces.Dispose();
            base.Dispose(disposing);
        }
    }
}
