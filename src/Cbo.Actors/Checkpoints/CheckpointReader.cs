using Cbo.Actors.Protocol;
using Cbo.Rounds;

namespace Cbo.Actors.Checkpoints;

/// <summary>Loads parts of one checkpoint, from any threads, whichever nodes wrote them.</summary>
internal sealed class CheckpointReader(PieceStore store, string run, long checkpoint, CancellationToken cancellation)
{
    /// <summary>Parts load roughly in order, so about one pack is in use for each node that wrote any.</summary>
    private const int MaxOpenPacks = 32;

    private readonly Lock _gate = new();
    private readonly Queue<Pack> _open = new();

    /// <exception cref="DamagedCheckpointException">A piece is missing or altered.</exception>
    public void Load(int part, ICheckpointed state)
    {
        using var stream = new PieceReader(index => index == 0 ? FirstPiece(part) : OwnPiece(part, index) ?? throw Damaged());
        state.Load(stream);
    }

    private Piece FirstPiece(int part) => FromOpenPack(part) ?? OwnPiece(part, 0) ?? FromStoredPack(part) ?? throw Damaged();

    private Piece? OwnPiece(int part, int index)
    {
        var key = PieceKey.OfPart(checkpoint, part, index);
        return store.ReadAtOrBefore(run, key, cancellation) is { } found && found.Key == key ? found.Piece : null;
    }

    private Piece? FromOpenPack(int part)
    {
        lock (_gate)
            return _open.Select(pack => Unpack(pack, part)).FirstOrDefault(piece => piece is not null);
    }

    /// <summary>The nearest pack at or below the part nearly always holds it; another node's may lie between.</summary>
    private Piece? FromStoredPack(int part)
    {
        var (key, lowest) = (PieceKey.OfPack(checkpoint, part), PieceKey.OfPack(checkpoint, PieceKey.Coordinator));
        while (store.ReadAtOrBefore(run, key, cancellation) is { } found && found.Key.Sequence >= lowest.Sequence)
        {
            var pack = Pack.Parser.ParseFrom(found.Piece.Data);
            if (Unpack(pack, part) is { } piece)
            {
                KeepOpen(pack);
                return piece;
            }

            key = new PieceKey(found.Key.Sequence - 1);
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

    private static Piece? Unpack(Pack pack, int part) =>
        pack.States.TryGetValue(part, out var state) ? new Piece { Data = state, Last = true } : null;

    private static DamagedCheckpointException Damaged() => new();
}

internal sealed class DamagedCheckpointException() : Exception(
    "The last checkpoint is damaged. Resuming the run starts it again from its seed, and gives the same answer.");
