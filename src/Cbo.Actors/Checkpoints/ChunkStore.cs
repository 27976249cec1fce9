using System.Diagnostics;
using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Persistence;
using Cbo.Actors.Common;
using Cbo.Actors.Protocol;
using Cbo.Actors.Storage;
using Google.Protobuf;

namespace Cbo.Actors.Checkpoints;

/// <summary>
/// A node's way to the snapshot store. Writes go one at a time and in order. Its callers block, on the compute
/// threads, so that a swarm streams through a bounded queue and is never held twice. A run is named by its
/// incarnation.
/// </summary>
internal sealed class ChunkStore(ActorSystem system, SqlStore store)
{
    private const long MaxQueuedBytes = 32 << 20;

    private static readonly TimeSpan Timeout = TimeSpan.FromMinutes(3);

    // Started on first use: most runs end before their first checkpoint.
    private readonly Lazy<IActorRef> _snapshots =
        new(() => Persistence.Instance.Apply(system).SnapshotStoreFor(NodeNames.In(system).Snapshots));

    private readonly object _gate = new();
    private Task<double> _lastWrite = Task.FromResult(0.0);
    private long _queuedBytes;

    /// <summary>Blocks while the queue is full. The task gives the seconds that the write itself took.</summary>
    public Task<double> Write(string run, ChunkKey key, SnapshotChunk chunk, CancellationToken cancellation)
    {
        var place = new SnapshotMetadata(RunId.ToPersistenceId(run), key.Sequence, DateTime.UtcNow);
        return Enqueue(new SaveSnapshot(place, chunk), chunk.Data.Length, cancellation);
    }

    /// <exception cref="DamagedCheckpointException">The chunk that it finds is altered.</exception>
    public (ChunkKey Key, SnapshotChunk Chunk)? ReadAtOrBefore(string run, ChunkKey key, CancellationToken cancellation)
    {
        var request = new LoadSnapshot(RunId.ToPersistenceId(run), new SnapshotSelectionCriteria(key.Sequence), key.Sequence);
        return Ask(request, cancellation).GetAwaiter().GetResult() switch
        {
            LoadSnapshotResult { Snapshot: null } => null,
            LoadSnapshotResult { Snapshot: { Snapshot: SnapshotChunk chunk, Metadata.SequenceNr: var found } }
                when new ChunkKey(found).Matches(chunk) => (new ChunkKey(found), chunk),
            LoadSnapshotFailed { Cause: var cause }
                when cause.RootCause() is not (InvalidProtocolBufferException or SerializationException) =>
                throw new StoreException(store.Explain(cause)),
            _ => throw new DamagedCheckpointException(),
        };
    }

    public Task DeleteBefore(string run, long checkpoint)
    {
        var older = new SnapshotSelectionCriteria(ChunkKey.First(checkpoint).Sequence - 1);
        return Enqueue(new DeleteSnapshots(RunId.ToPersistenceId(run), older), bytes: 0, CancellationToken.None);
    }

    private Task<double> Enqueue(ISnapshotRequest request, int bytes, CancellationToken cancellation)
    {
        lock (_gate)
        {
            while (bytes > 0 && _queuedBytes + bytes > MaxQueuedBytes)
                Monitor.Wait(_gate);
            _queuedBytes += bytes;
            return _lastWrite = WriteAfter(_lastWrite, request, bytes, cancellation);
        }
    }

    private async Task<double> WriteAfter(Task previous, ISnapshotRequest request, int bytes, CancellationToken cancellation)
    {
        try
        {
            await previous.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ForceYielding);
            var start = Stopwatch.GetTimestamp();
            var reply = await Ask(request, cancellation).ConfigureAwait(false);
            if (((reply as SaveSnapshotFailure)?.Cause ?? (reply as DeleteSnapshotsFailure)?.Cause) is { } cause)
                throw new StoreException(store.Explain(cause));
            return Stopwatch.GetElapsedTime(start).TotalSeconds;
        }
        finally
        {
            lock (_gate)
            {
                _queuedBytes -= bytes;
                Monitor.PulseAll(_gate);
            }
        }
    }

    private async Task<object> Ask(ISnapshotRequest request, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        try
        {
            return await _snapshots.Value.Ask<object>(request, Timeout, cancellation).ConfigureAwait(false);
        }
        catch (AskTimeoutException e)
        {
            throw new StoreException(store.Explain(e));
        }
    }
}
