using Cbo.Actors.Runs;
using Cbo.Node.Documents;
using Cbo.Solving;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Cbo.Node.Api;

/// <summary>Answers whatever goes wrong with the failure document of <c>--json</c>, under the fitting status code.</summary>
internal sealed partial class ErrorResponses(ApiOptions options, ILogger log)
{
    public async Task InvokeAsync(HttpContext context, RequestDelegate next)
    {
        try
        {
            await next(context);
            if (context.Response is { HasStarted: false, StatusCode: Status404NotFound or Status405MethodNotAllowed })
                throw new HttpRefusal(context.Response.StatusCode, "The API has no such request. /openapi.json lists them.");
        }
        catch (Exception error)
        {
            if (context.RequestAborted.IsCancellationRequested)
                return;

            // A stream that has begun just ends. Its client asks again, and is told then.
            var (code, cause) = Explain(error);
            if (context.Response.HasStarted)
                return;

            if (code == Status503ServiceUnavailable)
                context.Response.Headers.RetryAfter = "1";
            var status = code switch
            {
                Status503ServiceUnavailable => "unavailable",
                Status500InternalServerError => "failed",
                _ => "bad-input",
            };
            await JsonResponse.Of(json => json.WriteFailure(status, cause), code).ExecuteAsync(context);
        }
    }

    [LoggerMessage(LogLevel.Error, "A request failed unexpectedly.")]
    private static partial void LogUnexpected(ILogger log, Exception error);

    private (int Code, string Cause) Explain(Exception error)
    {
        switch (error)
        {
            case HttpRefusal refusal:
                return (refusal.Code, error.Message);
            case BadInputException:
                return (Status400BadRequest, error.Message);
            case BadHttpRequestException { StatusCode: Status413PayloadTooLarge }:
                return (Status413PayloadTooLarge, $"The request is over this node's --max-body, {options.MaxBodyMegabytes} MB.");
            case BadHttpRequestException malformed:
                return (malformed.StatusCode, error.Message);
            case UnavailableException:
                return (Status503ServiceUnavailable, error.Message);
            case OperationCanceledException:
                return (Status503ServiceUnavailable, "The node is stopping.");
            case RunFailedException:
                return (Status500InternalServerError, error.Message);
            case OutOfMemoryException:
                return (Status500InternalServerError, "The node's memory ran out. Try again when it has less in hand.");
            default:
                // Nobody has checked this message for secrets, so the client does not get it.
                LogUnexpected(log, error);
                return (Status500InternalServerError, $"The node did not expect this {error.GetType().Name}. Its log has more.");
        }
    }
}

/// <summary>A request that is turned down with a particular status code.</summary>
internal sealed class HttpRefusal(int code, string message) : Exception(message)
{
    public int Code => code;
}
