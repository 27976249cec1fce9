using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Cbo.Lanes;

/// <summary>Zeroed blocks on cache-line boundaries. An ordinary array is not aligned, and splits every load in two.</summary>
internal sealed class BlockBuffer
{
    private const int BlockBytes = 64;

    private readonly byte[] _memory;
    private readonly int _start;

    public unsafe BlockBuffer(int length)
    {
        _memory = GC.AllocateArray<byte>(checked((length + 1) * BlockBytes), pinned: true);
        _start = (int)(-(nint)Unsafe.AsPointer(ref _memory[0]) & (BlockBytes - 1));
        Length = length;
    }

    public int Length { get; }

    public Span<Block> Span => MemoryMarshal.Cast<byte, Block>(Bytes);

    public Span<byte> Bytes => _memory.AsSpan(_start, Length * BlockBytes);
}
