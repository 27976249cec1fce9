using Akka.Actor;
using Cbo.Actors.Protocol;
using Cbo.Actors.Storage;
using Cbo.Rounds;
using Google.Protobuf;

namespace Cbo.Actors.Checkpoints;

/// <summary>
/// Writes some parts of one checkpoint, from any threads. A large state is cut into chunks. Small ones share packs,
/// since each write is a transaction, however little it holds.
/// </summary>
internal sealed class CheckpointWriter(ChunkStore store, string run, long checkpoint, CancellationToken cancellation)
{
    private const int MaxPackedStateBytes = ChunkWriter.ChunkBytes / 2;

    /// <summary>At least what protobuf adds to a state in a pack.</summary>
    private const int EntryBytes = 24;

    private readonly Lock _gate = new();
    private readonly List<Task<double>> _writes = [];
    private Pack _pack = new();
    private int _packBytes;

    /// <summary>Returns once the state may change again, and blocks only while the store is far behind.</summary>
    public void Save(int part, ICheckpointed state)
    {
        var index = 0;
        using var stream = new ChunkWriter((data, last) =>
        {
            if (index == 0 && last && data.Length <= MaxPackedStateBytes)
                AddToPack(part, data);
            else
                Write(ChunkKey.OfPart(checkpoint, part, index++), data, last);
        });
        state.Save(stream);
        stream.Complete();
    }

    /// <summary>Follows the last <see cref="Save"/>. The actor will get a <see cref="Saved"/> or a <see cref="Fault"/>.</summary>
    public void Complete(long epoch, IActorRef actor)
    {
        // The last pack is queued now, so that it can't be written after a later order to delete it.
        lock (_gate)
            WritePack();
        _ = Task.WhenAll(_writes).PipeTo(
            actor,
            actor,
            seconds => new Saved { Epoch = epoch, Checkpoint = checkpoint, WriteSeconds = seconds.Sum() },
            e => Fault.Of(e, epoch));
    }

    private void AddToPack(int part, ByteString state)
    {
        lock (_gate)
        {
            if (_packBytes + state.Length + EntryBytes > ChunkWriter.ChunkBytes)
                WritePack();
            _pack.States.Add(part, state);
            _packBytes += state.Length + EntryBytes;
        }
    }

    private void WritePack()
    {
        if (_pack.States.Count > 0)
            Write(ChunkKey.OfPack(checkpoint, _pack.States.Keys.Min()), _pack.ToByteString(), last: true);
        (_pack, _packBytes) = (new Pack(), 0);
    }

    private void Write(ChunkKey key, ByteString data, bool last)
    {
        cancellation.ThrowIfCancellationRequested();
        var write = store.Write(run, key, key.CreateChunk(data, last), cancellation);
        lock (_gate)
            _writes.Add(write);
    }
}
