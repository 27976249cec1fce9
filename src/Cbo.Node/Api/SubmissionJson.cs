using System.Text.Json;
using Cbo.Files;
using Cbo.Formulas;
using Cbo.Node.Documents;

namespace Cbo.Node.Api;

/// <summary>Reads a submission's JSON, after a pass that takes no memory has found it within the limits.</summary>
internal static class SubmissionJson
{
    private const string Name = "submission";
    private const int MaxValues = 10_000_000;

    public static Submission Parse(ReadOnlySpan<byte> json)
    {
        try
        {
            CheckSize(json);
            return JsonSerializer.Deserialize<Submission>(json, JsonReading.Strict)!;
        }
        catch (JsonException error)
        {
            var fault = error.Path is { } path
                ? $"{Snippet.Brief(path)} is repeated, unknown or of the wrong type. /openapi.json describes the fields."
                : "This is not valid JSON.";
            throw new BadInputException(fault, error.PlaceIn(Name));
        }
    }

    /// <summary>A submission holds what a game file and a CSV file would, so it has their limits.</summary>
    private static void CheckSize(ReadOnlySpan<byte> json)
    {
        var reader = new Utf8JsonReader(json);
        Span<int> items = stackalloc int[TomlReader.MaxDepth + 2];
        var isData = false;
        for (var values = 0; reader.Read();)
        {
            // Only the size of the body limits a table.
            if (reader is { TokenType: JsonTokenType.PropertyName, CurrentDepth: 1 })
                isData = reader.ValueSpan.SequenceEqual("files"u8) || reader.ValueSpan.SequenceEqual("tables"u8);
            if (reader.TokenType is JsonTokenType.EndArray or JsonTokenType.EndObject or JsonTokenType.PropertyName)
                continue;

            var depth = reader.CurrentDepth;
            if (depth > TomlReader.MaxDepth)
                throw Passed(json, reader, "Lists and objects are nested more deeply here", TomlReader.MaxDepth);
            if (++items[depth] > DataTable.MaxListRows)
                throw Passed(json, reader, "This list has more items", DataTable.MaxListRows);
            if (++values > MaxValues)
                throw Passed(json, reader, "The submission has more values", MaxValues);

            // An escape is at most five bytes longer than what it stands for.
            if (!isData && reader.ValueSpan.Length - (5 * reader.ValueSpan.Count((byte)'\\')) > Limits.FileMegabytes << 20)
                throw Error(json, reader, $"This text is larger than the limit of {Limits.FileMegabytes} MB.");
            items[depth + 1] = 0;
        }
    }

    private static BadInputException Passed(ReadOnlySpan<byte> json, in Utf8JsonReader reader, string excess, long limit) =>
        Error(json, reader, $"{excess} than the limit of {Limits.Text(limit)}.");

    private static BadInputException Error(ReadOnlySpan<byte> json, in Utf8JsonReader reader, string cause)
    {
        var before = json[..(int)reader.TokenStartIndex];
        return new(cause, new SourcePlace(Name, before.Count((byte)'\n') + 1, before.Length - before.LastIndexOf((byte)'\n')));
    }
}
