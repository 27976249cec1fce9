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
        // Relaxed escaping keeps "<=" and Greek names readable, so this text must not be pasted into HTML as it is.
        var options = new JsonWriterOptions
        {
            Indented = indented,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };
        var bytes = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(bytes, options))
            write(json);
        bytes.Write("\n"u8);
        return Encoding.UTF8.GetString(bytes.WrittenSpan);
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
}
