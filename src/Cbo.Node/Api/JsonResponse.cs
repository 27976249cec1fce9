using System.Text.Json;
using Cbo.Node.Documents;
using Microsoft.AspNetCore.Http;

namespace Cbo.Node.Api;

internal static class JsonResponse
{
    /// <summary>The very text that <c>--json</c> prints.</summary>
    public static IResult Of(Action<Utf8JsonWriter> write, int code = StatusCodes.Status200OK) =>
        TypedResults.Text(Json.Document(write), "application/json; charset=utf-8", statusCode: code);
}
