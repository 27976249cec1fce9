using System.Buffers;
using Cbo.Actors.Protocol;
using Google.Protobuf;

namespace Cbo.Actors.Storage;

/// <summary>Cuts what is written into chunks, and hands each on with whether it is the last.</summary>
internal sealed class ChunkWriter(Action<ByteString, bool> emit) : ForwardStream
{
    public const int ChunkBytes = 1 << 20;

    private byte[] _buffer = ArrayPool<byte>.Shared.Rent(ChunkBytes);
    private int _filled;

    public override bool CanWrite => true;

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            if (_filled == ChunkBytes)
                Emit(last: false);
            var count = Math.Min(buffer.Length, ChunkBytes - _filled);
            buffer[..count].CopyTo(_buffer.AsSpan(_filled));
            _filled += count;
            buffer = buffer[count..];
        }
    }

    public override void WriteByte(byte value) => Write([value]);

    /// <summary>Emits the last chunk. Closing the stream does not, since a writer that wraps it may close it early.</summary>
    public void Complete()
    {
        Emit(last: true);
        ArrayPool<byte>.Shared.Return(_buffer);
        _buffer = [];
    }

    private void Emit(bool last)
    {
        emit(ByteString.CopyFrom(_buffer, 0, _filled), last);
        _filled = 0;
    }
}

/// <summary>Reads chunks as one stream, fetching each by its index when it is reached.</summary>
internal sealed class ChunkReader(Func<int, SnapshotChunk> fetch) : ForwardStream
{
    private ReadOnlyMemory<byte> _unread;
    private int _next;
    private bool _atLast;

    public override bool CanRead => true;

    public bool AtEnd()
    {
        while (_unread.IsEmpty && !_atLast)
        {
            var chunk = fetch(_next++);
            (_unread, _atLast) = (chunk.Data.Memory, chunk.Last);
        }

        return _unread.IsEmpty;
    }

    public override int ReadByte()
    {
        byte value = 0;
        return Read(new Span<byte>(ref value)) == 0 ? -1 : value;
    }

    public override int Read(Span<byte> buffer)
    {
        if (AtEnd())
            return 0;

        var count = Math.Min(buffer.Length, _unread.Length);
        _unread.Span[..count].CopyTo(buffer);
        _unread = _unread[count..];
        return count;
    }
}

/// <summary>A stream that can't seek, and leaves only one of the span methods to override.</summary>
internal abstract class ForwardStream : Stream
{
    public override bool CanRead => false;

    public override bool CanWrite => false;

    public override bool CanSeek => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public override int Read(Span<byte> buffer) => throw new NotSupportedException();

    public override void Write(ReadOnlySpan<byte> buffer) => throw new NotSupportedException();

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Flush()
    {
    }
}
