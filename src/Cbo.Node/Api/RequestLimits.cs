using Cbo.Actors.Runs;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Cbo.Node.Api;

/// <summary>
/// Keeps requests about runs off the thread pool, and bounds how many are in hand. Probes and the list of members need no
/// store and hardly any work, so they are answered however long those wait.
/// </summary>
internal sealed class RequestLimits(ApiOptions options)
{
    private const string Busy = "The node has too many requests in hand. Try again, here or on another node.";

    /// <summary>Within a client's patience, so that it learns why it must ask again.</summary>
    private static readonly TimeSpan TurnTimeout = TimeSpan.FromSeconds(5);

    // A large game takes long to check, so those behind it have no time limit.
    private readonly CallLimit _submissions = new(options.SubmissionsAtOnce, Timeout.InfiniteTimeSpan, Busy);
    private readonly CallLimit _others = new(options.RequestsAtOnce, TurnTimeout, Busy);

    public Task InvokeAsync(HttpContext context, RequestDelegate next)
    {
        var limit = context.GetEndpoint()?.Metadata.GetMetadata<IEndpointNameMetadata>()?.EndpointName switch
        {
            RunRoutes.Submit => _submissions,

            // It lasts as long as its run, and only waits.
            RunRoutes.Progress => null,
            _ => context.Request.Path.StartsWithSegments(RunRoutes.Root) ? _others : null,
        };
        return limit?.RunAsync(AnswerAsync, context.RequestAborted) ?? next(context);

        async Task<bool> AnswerAsync()
        {
            await next(context);
            return true;
        }
    }
}
