using System.Collections.Concurrent;
using Google.Protobuf;

namespace Cbo.Actors.Storage;

/// <param name="Owner">The incarnation of the run that the blob is deleted with.</param>
internal readonly record struct BlobId(string Owner, string Name)
{
    private const string Prefix = "blob/";

    public string PersistenceId => $"{Prefix}{Owner}/{Name}";

    /// <summary>Null if it is not a blob's.</summary>
    public static BlobId? FromPersistenceId(string id) =>
        id.StartsWith(Prefix, StringComparison.Ordinal) && id.LastIndexOf('/') is var slash && slash > Prefix.Length
            ? new(id[Prefix.Length..slash], id[(slash + 1)..])
            : null;
}

/// <summary>
/// Values that are too large for an event, as checksummed chunks in the snapshot table. A blob never changes, and is
/// written whole before any event names it. A value that is still in this process's memory is not read again.
/// </summary>
internal sealed class BlobStore(SqlStore store)
{
    /// <summary>Each transaction waits for the disk, and keeps other writers of a SQLite file waiting.</summary>
    private const int ChunksPerTransaction = 16;

    private readonly ConcurrentDictionary<BlobId, WeakReference<object>> _inMemory = new();
    private readonly Lock _reading = new();

    public void Write<T>(BlobId id, T value, Action<T, Stream> write, CancellationToken cancellation)
        where T : class
    {
        var (pending, count) = (new List<(long, byte[])>(), 0);
        using var stream = new ChunkWriter((data, last) =>
        {
            var key = new ChunkKey(++count);
            pending.Add((key.Sequence, key.CreateChunk(data, last).ToByteArray()));
            if (!last && pending.Count < ChunksPerTransaction)
                return;
            cancellation.ThrowIfCancellationRequested();
            store.InsertChunks(id.PersistenceId, pending);
            pending.Clear();
        });
        write(value, stream);
        stream.Complete();
        Remember(id, value);
    }

    /// <summary>One at a time, so that a sweep's workers share one copy of a table.</summary>
    public T Read<T>(BlobId id, Func<ChunkReader, T> read)
        where T : class
    {
        if (Recall(id) is T known)
            return known;

        lock (_reading)
        {
            using var stream = new ChunkReader(index =>
                (store.Chunks(id.PersistenceId, after: index, last: index + 1) is [var (key, bytes)]
                    ? new ChunkKey(key).TryParse(bytes)
                    : null) ?? throw new InvalidDataException($"A chunk of {id.PersistenceId} is missing or altered."));
            return Recall(id) as T ?? Remember(id, store.Explaining(() => read(stream)));
        }
    }

    private object? Recall(BlobId id) =>
        _inMemory.TryGetValue(id, out var weak) && weak.TryGetTarget(out var value) ? value : null;

    private T Remember<T>(BlobId id, T value)
        where T : class
    {
        foreach (var collected in _inMemory.Where(entry => !entry.Value.TryGetTarget(out _)))
            _inMemory.TryRemove(collected);
        _inMemory[id] = new(value);
        return value;
    }
}
