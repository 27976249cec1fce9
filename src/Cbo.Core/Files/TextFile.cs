using System.Text;
using System.Text.Unicode;

namespace Cbo.Files;

/// <summary>The one place where a user's file becomes text, however an editor or a spreadsheet saved it.</summary>
internal static class TextFile
{
    /// <summary>The file's text, with every line ended by a line feed.</summary>
    /// <exception cref="BadInputException">The file can't be read, is too large or is not text.</exception>
    public static string Read(string path, int maxMegabytes, CodePage? codePage = null)
    {
        try
        {
            if (Directory.Exists(path))
                throw new BadInputException($"'{path}' is a folder, not a file.");

            // Pipes and devices have no length, so the limit is also applied to what arrives.
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            using var bytes = new MemoryStream();
            var chunk = new byte[1 << 16];
            while (file.Read(chunk) is > 0 and var count)
            {
                CheckSize(path, Math.Max(file.CanSeek ? file.Length : 0, bytes.Length + count), maxMegabytes);
                bytes.Write(chunk, 0, count);
            }

            return Decode(bytes.GetBuffer().AsSpan(0, (int)bytes.Length), path, codePage);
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
        if (bytes is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..])
            throw new BadInputException($"'{name}' is a workbook or an archive, not text. Save it as plain text or CSV.");

        var text = EncodingOf(bytes)?.GetString(bytes) ?? (codePage ?? new()).Decode(bytes, name);
        text = text.TrimStart('\uFEFF').TrimEnd('\0', '\u001A');
        if (text.Contains('\0'))
            throw new BadInputException($"'{name}' is not a text file. Save it as UTF-8.");
        return text.Contains('\r') ? text.Replace("\r\r\n", "\n").Replace("\r\n", "\n").Replace('\r', '\n') : text;
    }

    private static Encoding? EncodingOf(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
        [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
        _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : null,
    };

    private static IEnumerable<string> Neighbours(string path)
    {
        var folder = new DirectoryInfo(Path.GetDirectoryName(Path.GetFullPath(path)) ?? ".");
        return folder.Exists ? folder.EnumerateFiles("*", new EnumerationOptions()).Take(10_000).Select(file => file.Name) : [];
    }
}
