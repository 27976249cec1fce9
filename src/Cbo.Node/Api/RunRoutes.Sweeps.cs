using System.ComponentModel;
using System.Diagnostics;
using Cbo.Node.Documents;
using Cbo.Node.Reports;
using Cbo.Node.Results;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Cbo.Node.Api;

// Each of these answers with the cells done so far, in whatever state the sweep is.
internal sealed partial class RunRoutes
{
    private void MapSweep(RouteGroupBuilder sweep)
    {
        sweep.MapGet("", SummaryAsync).Describe<SweepSummaryDocument>("sweep", "Count a sweep's cells by status.");
        MapFile(FileNames.Cells, StreamedResponse.Csv, "Get a sweep's table.", SweepCsv.WriteCells);
        MapFile(FileNames.History, StreamedResponse.Csv, "Get a sweep's history, if it keeps one.", SweepCsv.WriteHistory);
        MapFile(FileNames.Mixtures, StreamedResponse.Csv, "Get the mixed strategies of a sweep's cells.", SweepCsv.WriteMixtures);
        MapFile(FileNames.Report, StreamedResponse.Html, "Get a sweep's report.", SweepReport.WriteReport);
        sweep.MapGet("input", InputAsync).Describe<SweepInputDocument>("sweep-input", "Show what a sweep was asked.");
        sweep.MapGet("batches", BatchesAsync).Describe<BatchDocument[]>("sweep-batches", "Page through a sweep's packed rows.");

        void MapFile(string name, string mediaType, string summary, Action<SweepResult, Stream> write) => sweep
            .MapGet(name, async (string id, HttpContext http, CancellationToken cancellation) =>
            {
                using var result = await FetchAsync(id, cancellation);
                await new StreamedResponse(mediaType, stream => write(result, stream)).ExecuteAsync(http);
            })
            .Describe<string>($"sweep-{Path.GetFileNameWithoutExtension(name)}", summary, mediaType: mediaType);
    }

    private Task<SweepResult> FetchAsync(string id, CancellationToken cancellation) =>
        OnRunAsync(id, () => SweepResult.FetchAsync(runs, id, cancellation), cancellation);

    private async Task<IResult> SummaryAsync(string id, CancellationToken cancellation)
    {
        var started = Stopwatch.GetTimestamp();
        using var result = await FetchAsync(id, cancellation);
        return JsonResponse.Of(json => json.WriteSweep(result, Stopwatch.GetElapsedTime(started)));
    }

    private async Task<IResult> InputAsync(string id, CancellationToken cancellation)
    {
        var (request, solveTime) = await OnRunAsync(id, () => runs.SweepAsync(id, cancellation), cancellation);
        return JsonResponse.Of(json =>
        {
            json.WriteStartDocument();
            json.WritePropertyName("request");
            json.WriteRequest(request, id);
            json.WriteNumber("solve_seconds", solveTime.TotalSeconds);
            json.WriteEndObject();
        });
    }

    private async Task<IResult> BatchesAsync(
        string id,
        CancellationToken cancellation,
        [Description("That of the last batch that was read.")] int first = 0,
        [Description("That of the last batch that was read.")] int count = 0)
    {
        var batches = await OnRunAsync(id, () => runs.BatchesAsync(id, new(first, count), cancellation), cancellation);
        return JsonResponse.Of(json => json.WriteArray(batches, (_, batch) =>
        {
            json.WriteStartObject();
            json.WriteNumber("first", batch.RowRange.First);
            json.WriteNumber("count", batch.RowRange.Count);
            json.WriteBase64String("rows", batch.Bytes);
            json.WriteEndObject();
        }));
    }
}
