using System.IO.Hashing;
using Cbo.Actors.Protocol;
using Google.Protobuf;

namespace Cbo.Actors.Storage;

/// <summary>
/// A chunk's sequence number in the snapshot store: (checkpoint, is a pack, part, index) in 24, 1, 22 and 16 bits.
/// All of a run's chunks share its persistence id, so one delete drops a whole checkpoint.
/// </summary>
internal readonly record struct ChunkKey(long Sequence)
{
    /// <summary>The coordinator is saved like a part, under this number.</summary>
    public const int Coordinator = -1;

    private const int IndexBits = 16;
    private const int PartBits = 22;
    private const long PackBit = 1L << (PartBits + IndexBits);

    public static ChunkKey First(long checkpoint) => new(checked(checkpoint * 2 * PackBit));

    public static ChunkKey OfPart(long checkpoint, int part, int index)
    {
        var slot = part - Coordinator;
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(slot, 1 << PartBits);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(index, 1 << IndexBits);
        return new(First(checkpoint).Sequence + ((long)slot << IndexBits) + index);
    }

    /// <summary>A pack goes by its lowest part, which no other node's pack can hold.</summary>
    public static ChunkKey OfPack(long checkpoint, int lowestPart) => new(OfPart(checkpoint, lowestPart, 0).Sequence | PackBit);

    public SnapshotChunk CreateChunk(ByteString data, bool last) =>
        new() { Data = data, Last = last, Checksum = Checksum(data, last) };

    public bool Matches(SnapshotChunk chunk) => chunk.Checksum == Checksum(chunk.Data, chunk.Last);

    /// <summary>Null if the bytes are not a sound chunk of this key.</summary>
    public SnapshotChunk? TryParse(byte[] bytes)
    {
        try
        {
            return SnapshotChunk.Parser.ParseFrom(bytes) is var chunk && Matches(chunk) ? chunk : null;
        }
        catch (InvalidProtocolBufferException)
        {
            return null;
        }
    }

    /// <summary>Covers the key too, so that a sound chunk in the wrong place is caught.</summary>
    private ulong Checksum(ByteString data, bool last) => XxHash3.HashToUInt64(data.Span, last ? ~Sequence : Sequence);
}
