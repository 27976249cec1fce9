using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using Cbo.Files;
using Cbo.Formulas;
using Cbo.Games;
using Cbo.Node.Documents;
using Cbo.Solving;
using Microsoft.AspNetCore.Http;

namespace Cbo.Node.Api;

/// <summary>Reads a submission: a JSON document or a bare game file, with the query laid over it.</summary>
internal static class SubmissionReader
{
    private const string BodyName = "game.toml";
    private const string EncodingKey = "encoding";

    /// <summary>The bytes that may come before the first character, in any Unicode encoding.</summary>
    private static ReadOnlySpan<byte> MarksAndSpaces =>
        [0xEF, 0xBB, 0xBF, 0xFE, 0xFF, 0, (byte)' ', (byte)'\t', (byte)'\r', (byte)'\n'];

    public static async Task<Submission> ReadAsync(HttpRequest request, CancellationToken cancellation)
    {
        using var body = new MemoryStream((int)Math.Min(request.ContentLength ?? 0, ApiOptions.UsualBodyMegabytes << 20));
        await request.Body.CopyToAsync(body, cancellation);
        var reply = request.HttpContext.Response;
        var codePage = CodePage.Of(request.Query[EncodingKey].FirstOrDefault(), text => reply.Headers["Cbo-Warning"] = text);
        var submission = Parse(body.GetBuffer().AsSpan(0, (int)body.Length), codePage);
        foreach (var (key, values) in request.Query)
        {
            if (key is not ("set" or "vary") && values.Count > 1)
                throw new BadInputException($"The query gives '{Snippet.Brief(key)}' twice.");
            submission = values.Aggregate(submission, (sofar, value) => With(sofar, key, value ?? ""));
        }

        return submission is { Game: null, Text: not null } ? submission with { Game = BodyName } : submission;
    }

    /// <summary>Not by the content type, which curl gives as a form's. No game file begins with a brace.</summary>
    private static Submission Parse(ReadOnlySpan<byte> body, CodePage codePage)
    {
        // Plain JSON is read in place, since its text would take twice the body's memory again.
        if (body is [(byte)'{', not 0, ..] && Utf8.IsValid(body))
            return SubmissionJson.Parse(body);
        if (body.TrimStart(MarksAndSpaces) is [(byte)'{', ..])
            return SubmissionJson.Parse(Encoding.UTF8.GetBytes(TextFile.Decode(body, BodyName, codePage)));

        TextFile.CheckSize(BodyName, body.Length, Limits.FileMegabytes);
        var text = TextFile.Decode(body, BodyName, codePage);
        return new Submission { Text = string.IsNullOrWhiteSpace(text) ? null : text };
    }

    private static Submission With(Submission submission, string key, string value) => key switch
    {
        EncodingKey => submission,
        "name" => submission with { Name = value },
        "game" => submission with { Game = value },
        "set" => value.Split('=', 2, StringSplitOptions.TrimEntries) is [{ Length: > 0 } name, { Length: > 0 } text]
            ? submission with { Set = With(submission.Set, name, text) }
            : throw new BadInputException($"set takes NAME=VALUE, not '{Snippet.Brief(value)}'."),
        "vary" => SweepDocument.ReadVaried(value) is var (varied, values) && submission.Sweep?.Vary?.ContainsKey(varied) != true
            ? submission with { Sweep = (submission.Sweep ?? new()).Varying(varied, values) }
            : throw new BadInputException($"'{Snippet.Brief(value)}' varies a name twice."),
        "repeats" => submission with { Sweep = (submission.Sweep ?? new()) with { Repeats = SweepDocument.ReadRepeats(value) } },
        _ => submission with { Settings = With(submission.Settings, key.Replace('-', '_'), value) },
    };

    private static Dictionary<string, JsonElement> With(Dictionary<string, JsonElement>? values, string name, string text) =>
        new(values ?? []) { [name] = JsonSerializer.SerializeToElement(text) };
}
