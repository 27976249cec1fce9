using System.Text;
using System.Text.Unicode;

namespace Cbo.Files;

/// <summary>The one place where a user's file becomes text, however an editor or a spreadsheet saved it.</summary>
internal static class TextFile
{
    /// <summary>What some old programs put after the end of the text.</summary>
    public static readonly char[] Padding = ['\0', '\u001A'];

    /// <summary>The file's text, with every line ended by a line feed.</summary>
    /// <exception cref="BadInputException">The file can't be read, is too large or is not text.</exception>
    public static string Read(string path, int maxMegabytes, CodePage? codePage = null) => Reading(path, () =>
    {
        using var file = Open(path);
        using var bytes = Copy(file, path, maxMegabytes);
        return Decode(bytes.GetBuffer().AsSpan(0, (int)bytes.Length), path, codePage);
    });

    public static FileStream Open(string path) => Directory.Exists(path)
        ? throw new BadInputException($"'{path}' is a folder, not a file.")
        : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);

    /// <summary>Pipes and devices have no length, so the limit is also applied to what arrives.</summary>
    public static MemoryStream Copy(FileStream file, string path, int maxMegabytes)
    {
        var (bytes, chunk) = (new MemoryStream(), new byte[1 << 16]);
        while (file.Read(chunk) is > 0 and var count)
        {
            CheckSize(path, Math.Max(file.CanSeek ? file.Length : 0, bytes.Length + count), maxMegabytes);
            bytes.Write(chunk, 0, count);
        }

        return bytes;
    }

    /// <summary>Turns the system's complaints about a file into a <see cref="BadInputException"/>.</summary>
    public static T Reading<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception e) when (e is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new BadInputException($"There is no file '{path}'.{Spelling.Hint(Path.GetFileName(path), Neighbours(path))}");
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new BadInputException($"'{path}' can't be read: {e.Message}");
        }
    }

    public static void CheckSize(string name, long bytes, int maxMegabytes)
    {
        if (bytes > (long)maxMegabytes << 20)
            throw new BadInputException($"'{name}' is larger than the limit of {maxMegabytes} MB.");
    }

    public static string Decode(ReadOnlySpan<byte> bytes, string name, CodePage? codePage = null)
    {
        if (IsArchive(bytes))
            throw new BadInputException($"'{name}' is a workbook or an archive, not text. Save it as plain text or CSV.");

        var encoding = WideEncodingOf(bytes) ?? (Utf8.IsValid(bytes) ? Encoding.UTF8 : codePage?.Encoding);
        var text = encoding?.GetString(bytes) ?? (codePage ?? new()).Guess([bytes.ToArray()], name)(bytes);
        text = text.TrimStart('\uFEFF').TrimEnd(Padding);
        return text.Contains('\0') ? throw NotText(name) : WithLineFeeds(text);
    }

    public static bool IsArchive(ReadOnlySpan<byte> bytes) =>
        bytes is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    public static BadInputException NotText(string name) => new($"'{name}' is not a text file. Save it as UTF-8.");

    public static string WithLineFeeds(string text) =>
        text.Contains('\r') ? text.Replace("\r\r\n", "\n").Replace("\r\n", "\n").Replace('\r', '\n') : text;

    /// <summary>UTF-16 or UTF-32, if the first bytes show it.</summary>
    public static Encoding? WideEncodingOf(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
        [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
        _ => null,
    };

    private static IEnumerable<string> Neighbours(string path)
    {
        var folder = new DirectoryInfo(Path.GetDirectoryName(Path.GetFullPath(path)) ?? ".");
        return folder.Exists ? folder.EnumerateFiles("*", new EnumerationOptions()).Take(10_000).Select(file => file.Name) : [];
    }
}
