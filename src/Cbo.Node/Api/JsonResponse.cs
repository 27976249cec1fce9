using System.Text.Json;
using Cbo.Node.Documents;
using Microsoft.AspNetCore.Http;

namespace Cbo.Node.Api;

internal static class JsonResponse
{
    private const string MediaType = "application/json; charset=utf-8";

    /// <summary>The very text that <c>--json</c> prints.</summary>
    public static IResult Of(Action<Utf8JsonWriter> write, int code = StatusCodes.Status200OK) =>
        TypedResults.Text(Json.Document(write), MediaType, statusCode: code);

    /// <summary>For a document that may be huge.</summary>
    public static IResult Streamed(Action<Utf8JsonWriter> write) =>
        new StreamedResponse(MediaType, stream => Json.Write(stream, write));
}
