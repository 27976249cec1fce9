using System.Net;
using Cbo.Actors.Common;
using Cbo.Actors.Storage;
using Cbo.Files;
using Cbo.Node.Documents;

namespace Cbo.Node.Client;

/// <summary>A submission whose tables are packed as they are sent, so that their bytes are never held.</summary>
internal sealed class PackedSubmission
{
    /// <summary>Tables with fewer cells in all, about a megabyte of them, go within the JSON.</summary>
    private const long LeastCells = 1 << 17;

    private readonly byte[] _document;
    private readonly IReadOnlyList<DataTable> _tables;

    /// <param name="tables">Those that the cluster lacks.</param>
    public PackedSubmission(byte[] document, IReadOnlyList<DataTable> tables)
    {
        (_document, _tables) = (document, tables);

        // With the length first, a node can refuse the body before it is sent.
        using var counter = new Counter();
        Packed.WriteSubmission(counter, document, tables);
        Length = counter.Count;
    }

    public long Length { get; }

    public static long CellsOf(IEnumerable<DataTable> tables) => tables.Sum(table => (long)table.RowCount * table.Columns.Count);

    public static bool Suits(IEnumerable<DataTable> tables) => CellsOf(tables) >= LeastCells;

    /// <summary>A new one for each attempt.</summary>
    public HttpContent ToContent() => new Content(this) { Headers = { ContentType = new(Packed.MediaType) } };

    private sealed class Content(PackedSubmission submission) : HttpContent
    {
        protected override Task SerializeToStreamAsync(Stream stream, TransportContext? context) =>
            OwnThread.Run(() => Packed.WriteSubmission(stream, submission._document, submission._tables));

        protected override bool TryComputeLength(out long length)
        {
            length = submission.Length;
            return true;
        }
    }

    private sealed class Counter : ForwardStream
    {
        public long Count { get; private set; }

        public override bool CanWrite => true;

        public override void Write(ReadOnlySpan<byte> buffer) => Count += buffer.Length;

        public override void WriteByte(byte value) => Count++;
    }
}
