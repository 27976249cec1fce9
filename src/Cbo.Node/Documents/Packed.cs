using System.Buffers.Binary;
using System.Text.Json;
using Cbo.Actors.Protocol;
using Cbo.Files;
using Cbo.Solving;

namespace Cbo.Node.Documents;

/// <summary>
/// The bodies in which <c>cbo --cluster</c> sends large tables and fetches large results. Each is the usual JSON document
/// behind its length, and then the bulk in the bytes that a store keeps it in. As JSON, a million players would take gigabytes.
/// </summary>
internal static class Packed
{
    public const string MediaType = "application/vnd.cbo.packed";

    /// <param name="document">The submission, which only describes its tables.</param>
    public static void WriteSubmission(Stream stream, byte[] document, IReadOnlyList<DataTable> tables)
    {
        WriteDocument(stream, document);
        WriteCount(stream, tables.Count);
        foreach (var table in tables)
            table.WriteTo(stream);
    }

    /// <summary>Each table is unpacked as it arrives, so that its bytes are never held.</summary>
    /// <exception cref="InvalidDataException">The bytes are damaged.</exception>
    public static List<DataTable> ReadTables(Stream stream, int most)
    {
        var (count, tables) = (ReadCount(stream, most), new List<DataTable>());
        while (tables.Count < count)
            tables.Add(DataTable.ReadFrom(stream));
        return tables;
    }

    public static byte[] OfResult(RunResult result, TimeSpan total, bool withTables)
    {
        using MemoryStream document = new(), body = new();
        var outline = result with { Solution = AnswerBlock.WithEmptyAnswers(result.Solution) };
        Json.Write(document, json => json.WriteResult(outline, total, full: true, withTables), indented: false);
        WriteDocument(body, document.GetBuffer().AsSpan(0, (int)document.Length));
        AnswerBlock.WriteAnswers(result.Solution, body);
        return body.ToArray();
    }

    public static RunResult ToResult(byte[] packed)
    {
        using var body = new MemoryStream(packed);
        var document = JsonSerializer.Deserialize<ResultDocument>(ReadDocument(body, packed.Length), JsonReading.Lenient);
        var outline = (document ?? throw new JsonException()).ToResult();
        return outline with { Solution = AnswerBlock.ReadAnswers(outline.Solution, body, () => body.Position == body.Length) };
    }

    /// <exception cref="InvalidDataException">It is longer than this.</exception>
    public static byte[] ReadDocument(Stream stream, long mostBytes)
    {
        var document = new byte[ReadCount(stream, mostBytes)];
        stream.ReadExactly(document);
        return document;
    }

    private static void WriteDocument(Stream stream, ReadOnlySpan<byte> document)
    {
        WriteCount(stream, document.Length);
        stream.Write(document);
    }

    private static void WriteCount(Stream stream, int count)
    {
        Span<byte> bytes = stackalloc byte[sizeof(int)];
        BinaryPrimitives.WriteInt32LittleEndian(bytes, count);
        stream.Write(bytes);
    }

    private static int ReadCount(Stream stream, long most)
    {
        Span<byte> bytes = stackalloc byte[sizeof(int)];
        stream.ReadExactly(bytes);
        return BinaryPrimitives.ReadInt32LittleEndian(bytes) is >= 0 and var count && count <= most
            ? count
            : throw new InvalidDataException("A length in it is out of range.");
    }
}

internal sealed record StoredTableDocument(int Format, bool Stored);
