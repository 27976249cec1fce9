using System.Text.Json;
using Cbo.Files;
using Cbo.Model;
using Cbo.Solving;

namespace Cbo.Node.Documents;

/// <summary>A run's input: whole as a submission, and in part within a result.</summary>
internal static class RequestJson
{
    private const int Base64Chunk = 1 << 15;

    /// <param name="withTables">Whether the tables' data is written, or only their descriptions.</param>
    public static void WriteRequest(this Utf8JsonWriter json, SolveRequest request, string? name, bool withTables = false)
    {
        json.WriteStartDocument();
        json.WriteString("name", name);
        json.WriteString("game", request.Game.Origin);
        json.WriteString("text", request.Game.Text);
        if (request.Game.PluginBuild is { } build)
            json.WriteString("build", build);
        json.WriteOverrides(request.Game);
        json.WriteStartObject("columns");
        foreach (var (parameter, numbers) in request.Game.Columns)
            WriteNumbers(json, parameter, numbers);
        json.WriteEndObject();
        if (request.Game.Tables.Count > 0)
            WriteTables(json, request.Game.Tables, withTables);
        json.WriteSettings(request.Settings, SolverSetting.All);
        if (request.Profile is { } profile)
            WriteNumbers(json, "profile", profile);
        if (request.Sweep is { } sweep)
            WriteSweep(json, sweep);
        json.WriteEndObject();
    }

    /// <summary>Sorted, since the order in which they were typed does not survive the store.</summary>
    public static void WriteOverrides(this Utf8JsonWriter json, GameSource game)
    {
        json.WriteStartObject("set");
        foreach (var name in game.Overrides.Keys.Order(StringComparer.Ordinal))
            json.WriteString(name, game.Overrides[name]);
        json.WriteEndObject();
    }

    public static void WriteSettings(this Utf8JsonWriter json, SolverSettings settings, IEnumerable<SolverSetting> shown)
    {
        json.WriteStartObject("settings");
        foreach (var setting in shown)
        {
            json.WritePropertyName(setting.Name.Replace('-', '_'));
            var text = setting.Read(settings) ?? "null";
            if (text is "null" or "true" or "false" || !char.IsLetter(text[0]))
                json.WriteRawValue(text);
            else
                json.WriteStringValue(text);
        }

        json.WriteEndObject();
    }

    private static void WriteTables(Utf8JsonWriter json, IReadOnlyDictionary<string, DataTable> tables, bool withData)
    {
        json.WriteStartObject("tables");
        foreach (var (name, table) in tables.OrderBy(each => each.Key, StringComparer.Ordinal))
        {
            json.WriteStartObject(name);
            json.WriteString("file", table.Origin.ToString());
            json.WriteNumber("rows", table.RowCount);
            json.WriteString("sha256", table.ContentHash);
            if (withData)
                WritePacked(json, table);
            json.WriteEndObject();
        }

        json.WriteEndObject();
    }

    private static void WritePacked(Utf8JsonWriter json, DataTable table)
    {
        using var packed = new MemoryStream();
        table.WriteTo(packed);
        json.WritePropertyName("packed");
        var rest = packed.GetBuffer().AsSpan(0, (int)packed.Length);
        for (; rest.Length > Base64Chunk; rest = rest[Base64Chunk..])
            json.WriteBase64StringSegment(rest[..Base64Chunk], isFinalSegment: false);
        json.WriteBase64StringSegment(rest, isFinalSegment: true);
    }

    private static void WriteSweep(Utf8JsonWriter json, Sweep sweep)
    {
        json.WriteStartObject("sweep");
        json.WriteStartObject("vary");
        foreach (var (name, values) in sweep.Varied)
            json.WriteString(name, values);
        json.WriteEndObject();
        if (sweep.Scenarios is var (labels, columns))
        {
            WriteTexts(json, "labels", labels);
            json.WriteStartObject("scenarios");
            foreach (var (name, values) in columns)
                WriteTexts(json, name, values);
            json.WriteEndObject();
        }

        json.WriteNumber("repeats", sweep.Repeats);
        json.WriteBoolean("same_seed", sweep.SameSeed);
        json.WriteBoolean("history", sweep.KeepsHistory);
        json.WriteEndObject();
    }

    private static void WriteTexts(Utf8JsonWriter json, string name, IEnumerable<string> texts)
    {
        json.WritePropertyName(name);
        json.WriteArray(texts, (_, text) => json.WriteStringValue(text));
    }

    private static void WriteNumbers(Utf8JsonWriter json, string name, IEnumerable<double> numbers)
    {
        json.WritePropertyName(name);
        json.WriteArray(numbers, (_, number) => json.WriteNumberValue(number));
    }
}
