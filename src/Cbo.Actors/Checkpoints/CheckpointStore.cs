using System.Diagnostics;
using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Persistence;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Actors.Storage;
using Cbo.Solving;
using Google.Protobuf;

namespace Cbo.Actors.Checkpoints;

/// <summary>
/// A node's way to the snapshot store. Writes go one at a time and in order. State is saved and loaded through
/// blocking streams on the compute threads, so that a swarm is never held twice.
/// </summary>
internal sealed class CheckpointStore(ActorSystem system, IStore store)
{
    private const long MaxQueuedBytes = 32 << 20;

    /// <summary>About what a queued piece holds besides its data.</summary>
    private const int PieceOverheadBytes = 1024;

    private static readonly TimeSpan Timeout = TimeSpan.FromMinutes(3);

    // Started on first use: most runs end before their first checkpoint.
    private readonly Lazy<IActorRef> _snapshots = new(() => Persistence.Instance.Apply(system).SnapshotStoreFor(""));
    private readonly object _gate = new();
    private Task<double> _lastWrite = Task.FromResult(0.0);
    private long _queuedBytes;

    /// <summary>Returns once the state may change again. The task gives the seconds that storing it took.</summary>
    public Task<double> Save(StateKey key, ICheckpointed state, CancellationToken cancellation)
    {
        var writes = new List<Task<double>>();
        using var stream = new PieceWriter((data, last) =>
        {
            var index = writes.Count;
            var piece = new Piece { Data = data, Last = last, Checksum = key.Checksum(index, last, data.Span) };
            var place = new SnapshotMetadata(RunId.ToPersistenceId(key.Run), key.Sequence(index), DateTime.UtcNow);
            writes.Add(Enqueue(new SaveSnapshot(place, piece), data.Length + PieceOverheadBytes, cancellation));
            cancellation.ThrowIfCancellationRequested();
        });
        state.Save(stream);
        stream.Complete();
        return Total(writes);

        static async Task<double> Total(List<Task<double>> writes) => (await Task.WhenAll(writes).ConfigureAwait(false)).Sum();
    }

    /// <exception cref="DamagedCheckpointException">A piece is missing or altered.</exception>
    public void Load(StateKey key, ICheckpointed state, CancellationToken cancellation)
    {
        using var stream = new PieceReader(index => LoadPiece(key, index, cancellation));
        state.Load(stream);
    }

    public Task DeleteBefore(string run, long checkpoint)
    {
        var older = new SnapshotSelectionCriteria(StateKey.FirstSequence(checkpoint) - 1);
        return Enqueue(new DeleteSnapshots(RunId.ToPersistenceId(run), older), bytes: 0, CancellationToken.None);
    }

    private Piece LoadPiece(StateKey key, int index, CancellationToken cancellation)
    {
        var sequence = key.Sequence(index);
        var request = new LoadSnapshot(RunId.ToPersistenceId(key.Run), new SnapshotSelectionCriteria(sequence), sequence);
        return Ask(request, cancellation).GetAwaiter().GetResult() switch
        {
            LoadSnapshotResult { Snapshot.Snapshot: Piece piece }
                when piece.Checksum == key.Checksum(index, piece.Last, piece.Data.Span) => piece,
            LoadSnapshotFailed { Cause: var cause }
                when cause.GetBaseException() is not (InvalidProtocolBufferException or SerializationException) =>
                throw new StoreException(store.Explain(cause)),
            _ => throw new DamagedCheckpointException(key.Run),
        };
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
