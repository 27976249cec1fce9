using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using Cbo.Files;
using Cbo.Formulas;
using Cbo.Node.Documents;
using Cbo.Solving;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Net.Http.Headers;

namespace Cbo.Node.Api;

/// <summary>Reads a submission: a JSON document, a form of files or a bare game file, with the query laid over it.</summary>
internal static class SubmissionReader
{
    private const string BodyName = "game.toml";
    private const string EncodingKey = "encoding";

    /// <summary>The bytes that may come before the first character, in any Unicode encoding.</summary>
    private static ReadOnlySpan<byte> MarksAndSpaces =>
        [0xEF, 0xBB, 0xBF, 0xFE, 0xFF, 0, (byte)' ', (byte)'\t', (byte)'\r', (byte)'\n'];

    public static async Task<(SolveRequest Request, string? Name)> ReadAsync(HttpRequest request, CancellationToken cancellation)
    {
        using var body = new MemoryStream((int)Math.Min(request.ContentLength ?? 0, ApiOptions.UsualBodyMegabytes << 20));
        await request.Body.CopyToAsync(body, cancellation);
        var response = request.HttpContext.Response;
        var codePage = CodePage.Of(request.Query[EncodingKey].FirstOrDefault(), text =>
            response.Headers["Cbo-Warning"] = string.Concat(text.Select(c => c is >= ' ' and <= '~' ? c : '?')));
        var submission = FormBoundary(request) is { } boundary
            ? await ParseFormAsync(body, boundary, codePage, cancellation)
            : Parse(body.GetBuffer().AsSpan(0, (int)body.Length), codePage);
        foreach (var (key, values) in request.Query)
        {
            if (key is not ("set" or "vary") && values.Count > 1)
                throw new BadInputException($"The query gives '{Snippet.Brief(key)}' twice.");
            submission = values.Aggregate(submission, (sofar, value) => With(sofar, key, value ?? ""));
        }

        submission = submission is { Game: null, Text: not null } ? submission with { Game = BodyName } : submission;
        return (submission.ToRunnableRequest(codePage), submission.Name);
    }

    private static string? FormBoundary(HttpRequest request) =>
        MediaTypeHeaderValue.TryParse(request.ContentType, out var type)
        && type.MediaType.Equals("multipart/form-data", StringComparison.OrdinalIgnoreCase)
        && HeaderUtilities.RemoveQuotes(type.Boundary) is { Length: > 0 } boundary
            ? boundary.Value
            : null;

    /// <summary>The file whose name ends in .toml is the game, and the others are its data.</summary>
    private static async Task<Submission> ParseFormAsync(
        MemoryStream body, string boundary, CodePage codePage, CancellationToken cancellation)
    {
        var submission = new Submission { Files = [] };
        foreach (var (name, bytes) in await FilesOfFormAsync(body, boundary, cancellation))
        {
            if (!name.EndsWith(".toml", StringComparison.OrdinalIgnoreCase))
            {
                if (!submission.Files!.TryAdd(name, new() { Base64 = bytes }))
                    throw new BadInputException($"The form has two files named '{Snippet.Brief(name)}'.");
                continue;
            }

            TextFile.CheckSize(name, bytes.Length, Limits.FileMegabytes);
            submission = submission.Text is null
                ? submission with { Game = name, Text = TextFile.Decode(bytes, name, codePage) }
                : throw new BadInputException("The form has two game files. Send one at a time.");
        }

        return submission.Text is not null
            ? submission
            : throw new BadInputException("The form has no game file, whose name ends in .toml.");
    }

    /// <summary>Not by the framework's form reader, which would put large parts on the disk.</summary>
    private static async Task<List<(string Name, byte[] Bytes)>> FilesOfFormAsync(
        MemoryStream body, string boundary, CancellationToken cancellation)
    {
        body.Position = 0;
        var files = new List<(string, byte[])>();
        try
        {
            var form = new MultipartReader(boundary, body);
            while (await form.ReadNextSectionAsync(cancellation) is { } part)
            {
                var name = part.AsFileSection()?.FileName
                    ?? throw new BadInputException("Each part of the form must be a file. Put the settings in the query.");
                using var bytes = new MemoryStream();
                await part.Body.CopyToAsync(bytes, cancellation);
                files.Add((name, bytes.ToArray()));
            }
        }
        catch (Exception error) when (error is IOException or InvalidDataException or ArgumentException)
        {
            throw new BadInputException($"The form can't be read: {error.Message}");
        }

        return files;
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
