namespace Cbo.Files;

/// <summary>A CSV file or a workbook, on disk or in memory. Its first bytes tell which it is, whatever its name.</summary>
internal sealed class DataFile : IDisposable
{
    // A pipe can be read only once, so it is kept in memory.
    private const int MaxPipeMegabytes = 256;

    private readonly Stream _bytes;

    private DataFile(string name, Stream bytes, CodePage? codePage) =>
        (Name, _bytes, CodePage) = (name, bytes, codePage ?? new());

    /// <summary>What messages call the file.</summary>
    public string Name { get; }

    public CodePage CodePage { get; }

    public bool IsWorkbook => TextFile.IsArchive(Start());

    /// <exception cref="BadInputException">The file can't be read.</exception>
    public static DataFile Open(string path, CodePage? codePage = null) => TextFile.Reading(path, () =>
    {
        var file = TextFile.Open(path);
        if (file.CanSeek && file.Length > 0)
            return new DataFile(path, file, codePage);
        using (file)
            return new DataFile(path, TextFile.Copy(file, path, MaxPipeMegabytes), codePage);
    });

    public static DataFile Of(string name, byte[] bytes, CodePage? codePage = null) =>
        new(name, new MemoryStream(bytes, writable: false), codePage);

    /// <summary>Enough of the first bytes to tell the format and the encoding.</summary>
    public byte[] Start()
    {
        var start = new byte[4];
        return start[..Rewound().ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
    }

    /// <summary>The one stream of the file, back at its start. Leave it open.</summary>
    public Stream Rewound()
    {
        _bytes.Position = 0;
        return _bytes;
    }

    public void Dispose() => _bytes.Dispose();
}
