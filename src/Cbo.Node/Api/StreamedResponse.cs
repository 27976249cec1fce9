using Cbo.Actors.Common;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace Cbo.Node.Api;

/// <summary>A body that is sent as it is made, since it may be far larger than the memory.</summary>
internal sealed class StreamedResponse(string mediaType, Action<Stream> write) : IResult
{
    public const string Csv = "text/csv; charset=utf-8", Html = "text/html; charset=utf-8";

    /// <summary>A slow reader, or the user's simulation in a report, must not hold a thread of the pool.</summary>
    public Task ExecuteAsync(HttpContext httpContext)
    {
        httpContext.Features.GetRequiredFeature<IHttpBodyControlFeature>().AllowSynchronousIO = true;
        httpContext.Response.ContentType = mediaType;
        return OwnThread.Run(() => write(httpContext.Response.Body));
    }
}
