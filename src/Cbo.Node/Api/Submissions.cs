using System.Text.Json;
using Cbo.Files;
using Cbo.Node.Documents;
using Cbo.Node.Sweeps;
using Microsoft.AspNetCore.Http;

namespace Cbo.Node.Api;

/// <summary>Reads a submission: a JSON document or a bare game file, with the query laid over it.</summary>
internal static class Submissions
{
    private const string BodyName = "game.toml";

    public static async Task<Submission> ReadAsync(HttpRequest request, CancellationToken cancellation)
    {
        using var body = new MemoryStream();
        await request.Body.CopyToAsync(body, cancellation);
        var text = TextFile.Decode(body.GetBuffer().AsSpan(0, (int)body.Length), BodyName);

        // Not by the content type, which curl gives as a form's. No game file begins with a brace.
        var submission = text.AsSpan().TrimStart() switch
        {
            [] => new Submission(),
            ['{', ..] => Parse(text),
            _ => new Submission { Text = text },
        };
        foreach (var (key, values) in request.Query)
        {
            if (key is not ("set" or "vary") && values.Count > 1)
                throw new BadInputException($"The query gives '{Snippet.Brief(key)}' twice.");
            submission = values.Aggregate(submission, (sofar, value) => With(sofar, key, value ?? ""));
        }

        return submission is { Game: null, Text: not null } ? submission with { Game = BodyName } : submission;
    }

    private static Submission Parse(string text)
    {
        try
        {
            return JsonSerializer.Deserialize<Submission>(text, Document.Strict)!;
        }
        catch (JsonException error)
        {
            var place = new SourcePlace("submission", (int)(error.LineNumber ?? 0) + 1, (int)(error.BytePositionInLine ?? 0) + 1);
            throw new BadInputException(
                $"{Snippet.Brief(error.Path ?? "$")} is malformed, repeated, unknown or of the wrong type. "
                + "/openapi.json describes the fields.",
                place);
        }
    }

    private static Submission With(Submission submission, string key, string value) => key switch
    {
        "name" => submission with { Name = value },
        "game" => submission with { Game = value },
        "set" => value.Split('=', 2, StringSplitOptions.TrimEntries) is [{ Length: > 0 } name, { Length: > 0 } text]
            ? submission with { Set = With(submission.Set, name, text) }
            : throw new BadInputException($"set takes NAME=VALUE, not '{Snippet.Brief(value)}'."),
        "vary" => SweepCommand.ReadVaried(value) is var (varied, values) && submission.Sweep?.Vary?.ContainsKey(varied) != true
            ? submission with { Sweep = (submission.Sweep ?? new()).Varying(varied, values) }
            : throw new BadInputException($"'{Snippet.Brief(value)}' varies a name twice."),
        "repeats" => submission with { Sweep = (submission.Sweep ?? new()) with { Repeats = SweepCommand.ReadRepeats(value) } },
        _ => submission with { Settings = With(submission.Settings, key.Replace('-', '_'), value) },
    };

    private static Dictionary<string, JsonElement> With(Dictionary<string, JsonElement>? values, string name, string text) =>
        new(values ?? []) { [name] = JsonSerializer.SerializeToElement(text) };
}
