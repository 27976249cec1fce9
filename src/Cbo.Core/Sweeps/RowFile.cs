namespace Cbo.Sweeps;

/// <summary>Batches in a scratch file, so that a sweep's rows can be read in order, and again, in little memory.</summary>
internal sealed class RowFile : IDisposable
{
    private readonly FileStream _file;
    private readonly List<(RowRange RowRange, long Offset, int Length)> _batches = [];

    public RowFile()
    {
        var path = Path.GetTempFileName();
        var windows = OperatingSystem.IsWindows();
        _file = new(path, FileMode.Open, FileAccess.ReadWrite, FileShare.None, 0, windows ? FileOptions.DeleteOnClose : 0);

        // Without a name, it goes with the process however that ends.
        if (!windows)
            File.Delete(path);
    }

    public void Add(RowBatch batch)
    {
        var offset = _file.Length;
        RandomAccess.Write(_file.SafeFileHandle, batch.Bytes, offset);
        _batches.Add((batch.RowRange, offset, batch.Bytes.Length));
    }

    /// <summary>Each row once, though a worker that was given up for lost may have stored it a second time.</summary>
    public IEnumerable<CellRow> Rows()
    {
        var next = 0;
        foreach (var (range, offset, length) in _batches.OrderBy(batch => batch.RowRange.First))
        {
            var bytes = new byte[length];
            _file.Position = offset;
            _file.ReadExactly(bytes);
            foreach (var row in new RowBatch(range, bytes).Rows().Skip(next - range.First))
                yield return row;
            next = Math.Max(next, range.End);
        }
    }

    public void Dispose() => _file.Dispose();
}
