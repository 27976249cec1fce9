using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Cbo.Node.Api;

/// <summary>The dashboard's files. They hold no data, so they need no token: the page asks for it, and uses the API.</summary>
internal static class DashboardRoutes
{
    private const string Folder = "dashboard/";

    // Trusted types make the browser refuse to parse any string as markup, so no slip in a script can turn a name into code.
    private const string Policy =
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; "
        + "form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'";

    public static void MapDashboard(this IEndpointRouteBuilder app)
    {
        var files = app.MapGroup("").AllowAnonymous().ExcludeFromDescription();
        var resources = typeof(DashboardRoutes).Assembly.GetManifestResourceNames();
        foreach (var resource in resources.Where(name => name.StartsWith(Folder, StringComparison.Ordinal)))
            Map(resource == Folder + "index.html" ? "/" : resource, resource);
        Map(Folder + "example.toml", "examples/cournot.toml");

        void Map(string path, string resource) => files.MapGet(path, context => SendAsync(resource, context));
    }

    private static async Task SendAsync(string resource, HttpContext context)
    {
        context.Response.Headers.ContentSecurityPolicy = Policy;
        context.Response.ContentType = Path.GetExtension(resource) switch
        {
            ".html" => "text/html; charset=utf-8",
            ".css" => "text/css; charset=utf-8",
            ".js" => "text/javascript; charset=utf-8",
            ".svg" => "image/svg+xml",
            _ => "text/plain; charset=utf-8",
        };
        await using var content = typeof(DashboardRoutes).Assembly.GetManifestResourceStream(resource)!;
        await content.CopyToAsync(context.Response.Body, context.RequestAborted);
    }
}
