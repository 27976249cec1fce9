using Cbo.Actors.Common;
using Cbo.Actors.Protocol;
using Cbo.Actors.Storage;
using Cbo.Rounds;

namespace Cbo.Actors.Checkpoints;

/// <summary>Loads parts of one checkpoint, from any threads, whichever nodes wrote them.</summary>
internal sealed class CheckpointReader(ChunkStore store, string run, long checkpoint, CancellationToken cancellation)
{
    /// <summary>Parts load roughly in order, so about one pack is in use for each node that wrote any.</summary>
    private const int MaxOpenPacks = 32;

    private readonly Lock _gate = new();
    private readonly Queue<Pack> _open = new();

    /// <exception cref="DamagedCheckpointException">A chunk is missing or altered.</exception>
    public void Load(int part, ICheckpointed state)
    {
        using var stream = new ChunkReader(index => index == 0 ? FirstChunk(part) : OwnChunk(part, index) ?? throw Damaged());
        state.Load(stream);
    }

    private SnapshotChunk FirstChunk(int part) =>
        FromOpenPack(part) ?? OwnChunk(part, 0) ?? FromStoredPack(part) ?? throw Damaged();

    private SnapshotChunk? OwnChunk(int part, int index)
    {
        var key = ChunkKey.OfPart(checkpoint, part, index);
        return store.ReadAtOrBefore(run, key, cancellation) is { } found && found.Key == key ? found.Chunk : null;
    }

    private SnapshotChunk? FromOpenPack(int part)
    {
        lock (_gate)
            return _open.Select(pack => Unpack(pack, part)).FirstOrDefault(chunk => chunk is not null);
    }

    /// <summary>The nearest pack at or below the part nearly always holds it; another node's may lie between.</summary>
    private SnapshotChunk? FromStoredPack(int part)
    {
        var (key, lowest) = (ChunkKey.OfPack(checkpoint, part), ChunkKey.OfPack(checkpoint, ChunkKey.Coordinator));
        while (store.ReadAtOrBefore(run, key, cancellation) is { } found && found.Key.Sequence >= lowest.Sequence)
        {
            var pack = Pack.Parser.ParseFrom(found.Chunk.Data);
            if (Unpack(pack, part) is { } chunk)
            {
                KeepOpen(pack);
                return chunk;
            }

            key = new ChunkKey(found.Key.Sequence - 1);
        }

        return null;
    }

    private void KeepOpen(Pack pack)
    {
        lock (_gate)
        {
            if (_open.Count == MaxOpenPacks)
                _open.Dequeue();
            _open.Enqueue(pack);
        }
    }

    private static SnapshotChunk? Unpack(Pack pack, int part) =>
        pack.States.TryGetValue(part, out var state) ? new SnapshotChunk { Data = state, Last = true } : null;

    private static DamagedCheckpointException Damaged() => new();
}
