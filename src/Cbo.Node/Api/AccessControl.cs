using Cbo.Actors.Settings;
using Cbo.Node.Documents;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Http;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Cbo.Node.Api;

/// <summary>Decides who may use the API. Every route is closed unless it allows anonymous use.</summary>
internal sealed class AccessControl(ApiOptions options)
{
    public Task InvokeAsync(HttpContext context, RequestDelegate next)
    {
        context.Response.Headers.XContentTypeOptions = "nosniff";
        context.Response.Headers.CacheControl = "no-store";
        if (options.Token is { } token)
            DemandToken(context, token);
        else
            RefuseOtherSites(context.Request);
        return next(context);
    }

    private static void DemandToken(HttpContext context, BearerToken token)
    {
        var offered = context.Request.Headers.Authorization.ToString();
        if (context.GetEndpoint()?.Metadata.GetMetadata<IAllowAnonymous>() is not null || token.IsIn(offered))
            return;

        context.Response.Headers.WWWAuthenticate = "Bearer";
        throw new HttpRefusal(Status401Unauthorized, offered == ""
            ? "This node needs a token. Set CBO_TOKEN, or send the header 'Authorization: Bearer TOKEN'."
            : "The token is wrong. It must be the one that this node was started with.");
    }

    /// <summary>A browser lets any page post to loopback, and a page whose name is pointed there may read as well.</summary>
    private void RefuseOtherSites(HttpRequest request)
    {
        if (options.IsLoopback && !Addresses.IsLoopback(request.Host.Host))
            throw new HttpRefusal(Status403Forbidden, "Without a token, this node answers only as localhost or 127.0.0.1.");

        var ownOrigin = $"{request.Scheme}://{request.Host}";
        if (request.Headers.Origin.Any(origin => !ownOrigin.Equals(origin, StringComparison.OrdinalIgnoreCase)))
            throw new HttpRefusal(Status403Forbidden, "Pages of another origin may not use this node.");
    }
}
