using System.Net.Http.Json;
using System.Net.ServerSentEvents;
using System.Runtime.CompilerServices;
using System.Text.Json;
using Cbo.Actors.Clustering;
using Cbo.Actors.Common;
using Cbo.Actors.Runs;
using Cbo.Files;
using Cbo.Node.Documents;
using Cbo.Solving;
using Cbo.Sweeps;
using static System.FormattableString;

namespace Cbo.Node.Client;

/// <summary>A cluster's runs, over HTTP. Only a long outage throws <see cref="UnavailableException"/>.</summary>
internal sealed class ClusterClient(ClusterAccess access) : IRuns
{
    private readonly Failover _nodes = new(access);

    /// <summary>Always under a name, so that a second node attaches to what the first may have accepted.</summary>
    public async Task<RunStatus> SubmitAsync(SolveRequest request, string? name, CancellationToken cancellation)
    {
        var tables = request.Game.Tables.Values.DistinctBy(table => (table.ContentHash, table.Origin.ToString())).ToList();
        var packs = PackedSubmission.Suits(tables);
        using var body = new MemoryStream();
        Json.Write(body, json => json.WriteRequest(request, name ?? RunId.New(), withTables: !packs), indented: false);
        if (!packs)
            return await AskStatusAsync(new(HttpMethod.Post, "v1/runs", body.ToArray()), cancellation);

        var (lacking, bytes) = (new List<DataTable>(), sizeof(double) * PackedSubmission.CellsOf(tables));
        foreach (var table in tables)
        {
            var path = $"v1/tables/{table.ContentHash}?file={Uri.EscapeDataString(table.Origin.ToString())}";
            var question = new ApiRequest(HttpMethod.Get, path) { WorkBytes = bytes };
            if (!await AskAsync(question, (StoredTableDocument answer) => answer.Stored, cancellation))
                lacking.Add(table);
        }

        return await AskStatusAsync(
            new(HttpMethod.Post, "v1/runs") { Packed = new(body.ToArray(), lacking), WorkBytes = bytes }, cancellation);
    }

    public Task<RunStatus> ResumeAsync(string id, CancellationToken cancellation) =>
        AskStatusAsync(new(HttpMethod.Post, $"{PathOf(id)}/resume"), cancellation);

    public Task<RunStatus> CancelAsync(string id, CancellationToken cancellation) =>
        AskStatusAsync(new(HttpMethod.Post, $"{PathOf(id)}/cancel"), cancellation);

    public Task<RunStatus> StatusAsync(string id, CancellationToken cancellation) =>
        AskStatusAsync(new(HttpMethod.Get, PathOf(id)), cancellation);

    public Task<IReadOnlyList<RunStatus>> ListAsync(CancellationToken cancellation) =>
        AskAsync<StatusDocument[], IReadOnlyList<RunStatus>>(
            new(HttpMethod.Get, "v1/runs"), all => Array.ConvertAll(all, run => run.ToStatus()), cancellation);

    public Task<IReadOnlyList<MemberStatus>> MembersAsync(CancellationToken cancellation) =>
        AskAsync<MemberDocument[], IReadOnlyList<MemberStatus>>(
            new(HttpMethod.Get, "v1/members"), all => Array.ConvertAll(all, member => member.ToStatus()), cancellation);

    public Task<RunResult> ResultAsync(string id, CancellationToken cancellation)
    {
        var path = $"{PathOf(id)}/result?full=true{(access.FetchesTables ? "&tables=true" : "")}";
        return _nodes.SendAsync(new(HttpMethod.Get, path) { Accept = Packed.MediaType }, ReadAsync, cancellation);

        static async Task<RunResult> ReadAsync(HttpResponseMessage response, CancellationToken attempt)
        {
            using (response)
            {
                return response.Content.Headers.ContentType?.MediaType == Packed.MediaType
                    ? Packed.ToResult(await response.Content.ReadAsByteArrayAsync(attempt))
                    : (await DocumentOfAsync<ResultDocument>(response, attempt)).ToResult();
            }
        }
    }

    public Task<IReadOnlyList<HistoryRow>> HistoryAsync(string id, CancellationToken cancellation) =>
        AskAsync<HistoryRow[], IReadOnlyList<HistoryRow>>(new(HttpMethod.Get, $"{PathOf(id)}/history"), all => all, cancellation);

    public Task<SweepInput> SweepAsync(string id, CancellationToken cancellation) =>
        AskAsync(new(HttpMethod.Get, $"{PathOf(id)}/sweep/input"), (SweepInputDocument input) => input.ToInput(), cancellation);

    public Task<IReadOnlyList<RowBatch>> BatchesAsync(string id, RowRange after, CancellationToken cancellation) =>
        AskAsync<BatchDocument[], IReadOnlyList<RowBatch>>(
            new(HttpMethod.Get, Invariant($"{PathOf(id)}/sweep/batches?first={after.First}&count={after.Count}")),
            all => Array.ConvertAll(all, batch => batch.ToBatch()),
            cancellation);

    public async Task DeleteAsync(string id, CancellationToken cancellation)
    {
        try
        {
            await AskAsync(new(HttpMethod.Delete, PathOf(id)), (DeletionDocument deletion) => deletion, cancellation);
        }
        catch (AlreadyDeletedException)
        {
            // Which is what was asked for.
        }
    }

    public async IAsyncEnumerable<RunStatus> FollowAsync(string id, [EnumeratorCancellation] CancellationToken cancellation)
    {
        while (true)
        {
            var request = new ApiRequest(HttpMethod.Get, $"{PathOf(id)}/progress");
            using (var response = await _nodes.SendAsync(request, (response, _) => Task.FromResult(response), cancellation))
            {
                using var silence = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
                var stream = await response.Content.ReadAsStreamAsync(cancellation);
                await using var events = SseParser.Create(stream).EnumerateAsync(silence.Token).GetAsyncEnumerator(silence.Token);
                while (await NextAsync(events, silence) is { } status)
                {
                    yield return status;
                    if (status.State is not (RunState.Queued or RunState.Running))
                        yield break;
                }
            }

            await _nodes.MoveOnAsync(cancellation);
        }
    }

    public ValueTask DisposeAsync()
    {
        _nodes.Dispose();
        return ValueTask.CompletedTask;
    }

    private static string PathOf(string id) => $"v1/runs/{Uri.EscapeDataString(RunId.Checked(id))}";

    private static async Task<T> DocumentOfAsync<T>(HttpResponseMessage response, CancellationToken cancellation) =>
        await response.Content.ReadFromJsonAsync<T>(JsonReading.Lenient, cancellation) ?? throw new JsonException();

    /// <summary>Null if the stream ends, breaks or falls silent.</summary>
    private async Task<RunStatus?> NextAsync(IAsyncEnumerator<SseItem<string>> events, CancellationTokenSource silence)
    {
        try
        {
            silence.CancelAfter(access.ResponseTimeout);
            return await events.MoveNextAsync()
                ? JsonSerializer.Deserialize<StatusDocument>(events.Current.Data, JsonReading.Lenient)?.ToStatus()
                : null;
        }
        catch (Exception error) when (error is IOException or HttpRequestException or OperationCanceledException)
        {
            return null;
        }
    }

    private Task<RunStatus> AskStatusAsync(ApiRequest request, CancellationToken cancellation) =>
        AskAsync(request, (StatusDocument run) => run.ToStatus(), cancellation);

    private Task<T> AskAsync<TDocument, T>(ApiRequest request, Func<TDocument, T> convert, CancellationToken cancellation)
    {
        return _nodes.SendAsync(request, ReadAsync, cancellation);

        async Task<T> ReadAsync(HttpResponseMessage response, CancellationToken attempt)
        {
            using (response)
                return convert(await DocumentOfAsync<TDocument>(response, attempt));
        }
    }
}
