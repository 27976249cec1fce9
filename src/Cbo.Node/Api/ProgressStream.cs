using Cbo.Actors.Runs;
using Cbo.Node.Documents;
using Microsoft.AspNetCore.Http;

namespace Cbo.Node.Api;

/// <summary>A run's statuses as server-sent events.</summary>
internal static class ProgressStream
{
    public const string MediaType = "text/event-stream";

    /// <summary>An unchanged status is sent again this often, so that a client can tell a slow round from a dead node.</summary>
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(2);

    public static async Task WriteAsync(HttpResponse response, RunStatus status, IRuns runs, CancellationToken cancellation)
    {
        response.ContentType = MediaType;

        // nginx would otherwise hold the events back until its buffer is full.
        response.Headers["X-Accel-Buffering"] = "no";
        await using var statuses = runs.FollowAsync(status.Id, cancellation).GetAsyncEnumerator(cancellation);
        while (true)
        {
            // An iterator can't be disposed of in mid-step, so nothing but the step's own end may leave this loop.
            var step = statuses.MoveNextAsync().AsTask();
            while (await Task.WhenAny(step, Task.Delay(Heartbeat, CancellationToken.None)) != step)
                await SendAsync(response, status, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (!await step)
                return;
            await SendAsync(response, status = statuses.Current, cancellation);
        }
    }

    private static async Task SendAsync(HttpResponse response, RunStatus status, CancellationToken cancellation)
    {
        await response.WriteAsync($"data: {Json.Document(json => json.WriteStatus(status), indented: false)}\n", cancellation);
        await response.Body.FlushAsync(cancellation);
    }
}
