using System.IO.Hashing;

namespace Cbo.Actors.Checkpoints;

/// <summary>
/// Names what one part, or the exchange, saved in one checkpoint. All of a run's pieces share its persistence id, and
/// their sequence numbers are (checkpoint, part, piece) in 24, 22 and 17 bits, so one delete drops a whole checkpoint.
/// </summary>
internal readonly record struct StateKey(string Run, long Checkpoint, int Part)
{
    private const int PartBits = 22;
    private const int PieceBits = 17;
    private const int ExchangePart = -1;

    public static StateKey OfExchange(string run, long checkpoint) => new(run, checkpoint, ExchangePart);

    public static long FirstSequence(long checkpoint) => checked(checkpoint * (1L << (PartBits + PieceBits)));

    public long Sequence(int piece)
    {
        var slot = Part - ExchangePart;
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(slot, 1 << PartBits);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(piece, 1 << PieceBits);
        return FirstSequence(Checkpoint) | ((long)slot << PieceBits) | (long)piece;
    }

    /// <summary>Covers the piece's place too, so that a sound piece in the wrong place is caught.</summary>
    public ulong Checksum(int piece, bool last, ReadOnlySpan<byte> data) =>
        XxHash3.HashToUInt64(data, last ? ~Sequence(piece) : Sequence(piece));
}

internal sealed class DamagedCheckpointException(string run) : Exception(
    $"The last checkpoint is damaged. `cbo resume {run}` starts the run again from its seed, and gives the same answer.");
