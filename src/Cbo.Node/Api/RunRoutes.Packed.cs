using System.ComponentModel;
using Cbo.Actors.Common;
using Cbo.Actors.Protocol;
using Cbo.Files;
using Cbo.Node.Documents;
using Cbo.Solving;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;
using static System.FormattableString;

namespace Cbo.Node.Api;

// Large tables and results, in the bodies that Packed describes.
internal sealed partial class RunRoutes
{
    /// <summary>Unpacking doubles a table, and its compiled game takes several times as much again.</summary>
    private static readonly long MostTableBytes = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 8;

    private static bool WantsPacked(HttpRequest request, RunResult result) =>
        request.Headers.Accept.Contains(Packed.MediaType) && !AnswerBlock.FitInEvent(result.Solution);

    private static (Submission Submission, List<DataTable> Tables) ReadPacked(Stream body, long mostDocumentBytes)
    {
        try
        {
            using var stream = new BufferedStream(body, 1 << 16);
            var submission = SubmissionJson.Parse(Packed.ReadDocument(stream, mostDocumentBytes));
            return (submission, Packed.ReadTables(stream, submission.Tables?.Count ?? 0));
        }
        catch (Exception error) when (error is InvalidDataException or IOException and not BadHttpRequestException)
        {
            throw new BadInputException(
                $"The packed submission can't be read, or is over this node's --max-body without its tables. {error.Message}");
        }
    }

    private void MapTables(IEndpointRouteBuilder app) => app.MapGet("/v1/tables/{sha256}", FindTableAsync).WithTags("runs")
        .Describe<StoredTableDocument>("table", "Say whether a stored run has this table, which then need not be sent again.");

    private async Task<IResult> FindTableAsync(
        string sha256, [Description("The file that the table was read from.")] string file, CancellationToken cancellation)
    {
        var isStored = await runs.FindTableAsync(sha256, file, cancellation) is not null;
        return JsonResponse.Of(json =>
        {
            json.WriteStartDocument();
            json.WriteBoolean("stored", isStored);
            json.WriteEndObject();
        });
    }

    /// <summary>The limit on a body holds for the document alone. A table that is not sent must be in the store.</summary>
    private async Task<(SolveRequest Request, string? Name)> ReadPackedAsync(HttpRequest request, CancellationToken cancellation)
    {
        var features = request.HttpContext.Features;
        var limit = features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>();
        var mostDocumentBytes = limit.MaxRequestBodySize ?? int.MaxValue;
        if (request.ContentLength is not { } length)
            throw new HttpRefusal(StatusCodes.Status411LengthRequired, "A packed submission needs a Content-Length.");
        if (length > Math.Max(mostDocumentBytes, MostTableBytes))
        {
            throw new HttpRefusal(
                StatusCodes.Status413PayloadTooLarge,
                Invariant($"The tables take {length >> 20} MB, and this node has the memory for {MostTableBytes >> 20} MB."));
        }

        limit.MaxRequestBodySize = length;
        features.GetRequiredFeature<IHttpBodyControlFeature>().AllowSynchronousIO = true;
        var (submission, sent) = await OwnThread.Run(() => ReadPacked(request.Body, Math.Min(mostDocumentBytes, length)));

        var tables = new Dictionary<string, TableDocument>();
        foreach (var (name, described) in submission.Tables ?? [])
        {
            var (file, _, hash) = described ?? throw new BadInputException($"The table '{Snippet.Brief(name)}' is null.");
            var data = sent.Find(table => table.ContentHash == hash && table.Origin.ToString() == file)
                ?? await runs.FindTableAsync(hash, file, cancellation)
                ?? throw new BadInputException($"The table '{Snippet.Brief(name)}' was neither sent nor found. Submit it again.");
            tables[name] = described with { Data = data };
        }

        return ((submission with { Tables = tables }).ToRunnableRequest(new CodePage(null)), submission.Name);
    }
}
