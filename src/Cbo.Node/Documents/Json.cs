using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Cbo.Node.Documents;

/// <summary>What all of cbo's JSON documents have in common. Field names are in snake_case.</summary>
internal static class Json
{
    public const int Format = 1;

    public static string Document(Action<Utf8JsonWriter> write, bool indented = true)
    {
        var text = new StringWriter();
        Write(text, write, indented);
        return text.ToString();
    }

    /// <summary>Writes a document as it is made, so that its size costs no memory.</summary>
    public static void Write(Stream stream, Action<Utf8JsonWriter> write, bool indented = true) =>
        Write(new ChunkSink(stream.Write), write, indented);

    /// <inheritdoc cref="Write(Stream, Action{Utf8JsonWriter}, bool)"/>
    public static void Write(TextWriter text, Action<Utf8JsonWriter> write, bool indented = true)
    {
        if (text is StreamWriter { Encoding: UTF8Encoding, BaseStream: var stream })
        {
            text.Flush();
            Write(stream, write, indented);
            return;
        }

        // A chunk ends between two tokens, and so never within a character.
        Write(new ChunkSink(bytes => text.Write(Encoding.UTF8.GetString(bytes))), write, indented);
    }

    /// <summary>Opens an object that carries the format's version.</summary>
    public static void WriteStartDocument(this Utf8JsonWriter json)
    {
        json.WriteStartObject();
        json.WriteNumber("format", Format);
    }

    /// <summary>Writes every bit of a finite number, and null for any other.</summary>
    public static void WriteFinite(this Utf8JsonWriter json, string name, double? value)
    {
        if (value is { } number && double.IsFinite(number))
            json.WriteNumber(name, number);
        else
            json.WriteNull(name);
    }

    /// <summary>Writes every bit of a finite number, and "NaN", "Infinity" or "-Infinity" for any other.</summary>
    public static void WriteExact(this Utf8JsonWriter json, string name, double? value)
    {
        if (value is { } number && !double.IsFinite(number))
            json.WriteString(name, number.ToString(CultureInfo.InvariantCulture));
        else
            json.WriteFinite(name, value);
    }

    public static void WriteArray<T>(this Utf8JsonWriter json, IEnumerable<T> items, Action<Utf8JsonWriter, T> write)
    {
        json.WriteStartArray();
        foreach (var item in items)
            write(json, item);
        json.WriteEndArray();
    }

    public static void WriteFailure(this Utf8JsonWriter json, string status, string error)
    {
        json.WriteStartDocument();
        json.WriteString("status", status);
        json.WriteString("error", error);
        json.WriteEndObject();
    }

    private static void Write(ChunkSink sink, Action<Utf8JsonWriter> write, bool indented)
    {
        // Relaxed escaping keeps "<=" and Greek names readable, so this text must not be pasted into HTML as it is.
        var options = new JsonWriterOptions
        {
            Indented = indented,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };
        using (var json = new Utf8JsonWriter(sink, options))
            write(json);
        sink.Write("\n"u8);
    }

    /// <summary>Hands on each buffer as it fills. Given a stream, the JSON writer would keep all until it was flushed.</summary>
    private sealed class ChunkSink(Action<ReadOnlySpan<byte>> take) : IBufferWriter<byte>
    {
        private byte[] _buffer = new byte[1 << 16];

        public void Advance(int count) => take(_buffer.AsSpan(0, count));

        public Memory<byte> GetMemory(int sizeHint = 0) => sizeHint > _buffer.Length ? _buffer = new byte[sizeHint] : _buffer;

        public Span<byte> GetSpan(int sizeHint = 0) => GetMemory(sizeHint).Span;
    }
}
