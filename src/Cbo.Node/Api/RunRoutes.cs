using System.ComponentModel;
using System.Diagnostics;
using Cbo.Actors.Runs;
using Cbo.Files;
using Cbo.Node.Documents;
using Cbo.Solving;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Cbo.Node.Api;

/// <param name="stopping">Set when the server begins to stop.</param>
internal sealed partial class RunRoutes(IRuns runs, CancellationToken stopping)
{
    public const string Root = "/v1/runs", Submit = "submit", Progress = "progress";

    public void Map(IEndpointRouteBuilder app)
    {
        var all = app.MapGroup(Root).WithTags("runs");
        all.MapPost("", SubmitAsync)
            .Describe<StatusDocument>(Submit, "Start a run, or attach to the equal run of the same name.", Status202Accepted)
            .TakesSubmission();
        all.MapGet("", ListAsync).Describe<StatusDocument[]>("list", "List the runs, oldest first.");
        all.MapGet("{id}", StatusAsync).Describe<StatusDocument>("status", "Show how far a run has come.");
        all.MapGet("{id}/progress", FollowAsync).Describe<StatusDocument>(
            Progress, "Stream a run's status until it is neither queued nor running.", mediaType: ProgressStream.MediaType);
        all.MapGet("{id}/history", HistoryAsync).Describe<HistoryRow[]>("history", "List a run's measurements so far.");
        all.MapGet("{id}/result", ResultAsync).Describe<ResultDocument>("result", "Show a finished run's result.");
        all.MapPost("{id}/cancel", CancelAsync).Describe<StatusDocument>("cancel", "Stop a run. It can still be resumed.");
        all.MapPost("{id}/resume", ResumeAsync).Describe<StatusDocument>("resume", "Go on from the last checkpoint.");
        all.MapDelete("{id}", DeleteAsync).Describe<DeletionDocument>("delete", "Remove a run that is not running.");
        MapTables(app);
        MapSweep(all.MapGroup("{id}/sweep"));
    }

    private static IResult Respond(RunStatus status) => JsonResponse.Of(json => json.WriteStatus(status));

    private async Task<IResult> SubmitAsync(HttpRequest request, CancellationToken cancellation)
    {
        var (solve, name) = request.ContentType == Packed.MediaType
            ? await ReadPackedAsync(request, cancellation)
            : await SubmissionReader.ReadAsync(request, cancellation);
        var status = await runs.SubmitAsync(solve, name, cancellation);
        request.HttpContext.Response.Headers.Location = $"{Root}/{Uri.EscapeDataString(status.Id)}";
        return JsonResponse.Of(json => json.WriteStatus(status), Status202Accepted);
    }

    private async Task<IResult> ListAsync(
        HttpResponse response,
        CancellationToken cancellation,
        [Description("The last run of the page before.")] string? after = null,
        [Description("The most runs to list. If more follow, the header Link leads to them.")] int? limit = null)
    {
        if (limit < 1)
            throw new BadInputException("limit must be at least 1.");

        var all = await runs.ListAsync(cancellation);
        var start = after is null ? 0 : all.TakeWhile(run => run.Id != after).Count() + 1;
        if (start > all.Count)
            throw new HttpRefusal(Status404NotFound, $"There is no run '{Snippet.Brief(after!)}' to list the runs after.");

        var page = all.Skip(start).Take(limit ?? all.Count).ToList();
        if (start + page.Count < all.Count)
            response.Headers.Link = $"<?after={Uri.EscapeDataString(page[^1].Id)}&limit={page.Count}>; rel=\"next\"";
        return JsonResponse.Of(json => json.WriteStatuses(page));
    }

    private async Task<IResult> StatusAsync(string id, CancellationToken cancellation) =>
        Respond(await FindAsync(id, cancellation));

    private async Task FollowAsync(string id, HttpResponse response, CancellationToken cancellation)
    {
        var first = await FindAsync(id, cancellation);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, stopping);
        await ProgressStream.WriteAsync(response, first, runs, either.Token);
    }

    private async Task<IResult> HistoryAsync(string id, CancellationToken cancellation)
    {
        var rows = await OnRunAsync(id, () => runs.HistoryAsync(id, cancellation), cancellation);
        return JsonResponse.Of(json => json.WriteArray(rows, (_, row) => json.WriteRow(row, Json.WriteFinite)));
    }

    private async Task<IResult> ResultAsync(
        string id,
        HttpRequest request,
        CancellationToken cancellation,
        [Description("Adds the history and the request, and spells out numbers that are not finite.")] bool full = false,
        [Description("With full, gives the request its tables' data.")] bool tables = false)
    {
        var started = Stopwatch.GetTimestamp();
        var result = await OnRunAsync(id, () => runs.ResultAsync(id, cancellation), cancellation);
        return full && WantsPacked(request, result)
            ? TypedResults.Bytes(Packed.OfResult(result, Stopwatch.GetElapsedTime(started), tables), Packed.MediaType)
            : JsonResponse.Streamed(json => json.WriteResult(result, Stopwatch.GetElapsedTime(started), full, tables));
    }

    private async Task<IResult> CancelAsync(string id, CancellationToken cancellation) =>
        Respond(await OnRunAsync(id, () => runs.CancelAsync(id, cancellation), cancellation));

    private async Task<IResult> ResumeAsync(string id, CancellationToken cancellation) =>
        Respond(await OnRunAsync(id, () => runs.ResumeAsync(id, cancellation), cancellation));

    private Task<IResult> DeleteAsync(string id, CancellationToken cancellation) => OnRunAsync(
        id,
        async () =>
        {
            await runs.DeleteAsync(id, cancellation);
            return JsonResponse.Of(json => json.WriteDeletion(id));
        },
        cancellation);

    private async Task<RunStatus> FindAsync(string id, CancellationToken cancellation)
    {
        try
        {
            return await runs.StatusAsync(id, cancellation);
        }
        catch (BadInputException unknown)
        {
            throw new HttpRefusal(Status404NotFound, unknown.Message);
        }
    }

    /// <summary>Tells a run that does not exist from one whose state rules the request out.</summary>
    private async Task<T> OnRunAsync<T>(string id, Func<Task<T>> act, CancellationToken cancellation)
    {
        try
        {
            return await act();
        }
        catch (BadInputException refused)
        {
            await FindAsync(id, cancellation);
            throw new HttpRefusal(Status409Conflict, refused.Message);
        }
    }
}
