using System.Text.Json;
using System.Text.Json.Serialization;
using Cbo.Model;
using Cbo.Node.Documents;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.OpenApi;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Cbo.Node.Api;

/// <summary>The OpenAPI description, which is drawn from the routes and from the types in Documents.</summary>
internal static class ApiDescription
{
    private const string TokenScheme = "token";

    public static IServiceCollection AddDescription(this IServiceCollection services) => services
        .Configure<RouteHandlerOptions>(routes => routes.ThrowOnBadRequest = true)
        .ConfigureHttpJsonOptions(json =>
        {
            json.SerializerOptions.PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower;
            json.SerializerOptions.NumberHandling = JsonNumberHandling.Strict;
        })
        .AddOpenApi(api => api.AddDocumentTransformer(DescribeApi).AddOperationTransformer(DescribeAccessAsync));

    public static RouteHandlerBuilder Describe<T>(
        this RouteHandlerBuilder route, string name, string summary, int code = Status200OK, string? mediaType = null) =>
        route.WithName(name).WithSummary(summary).Produces<T>(code, mediaType);

    public static void TakesSubmission(this RouteHandlerBuilder route) => route.AddOpenApiOperationTransformer(
        async (operation, context, cancellation) =>
        {
            operation.RequestBody = new OpenApiRequestBody
            {
                Description = "A submission, a game file alone or in a form with its data, or nothing for a built-in game.",
                Content = new Dictionary<string, OpenApiMediaType>
                {
                    ["application/json"] = new() { Schema = await SchemaAsync<Submission>(context, cancellation) },
                    ["application/toml"] = new() { Schema = Text() },
                    ["multipart/form-data"] = new()
                    {
                        Schema = new OpenApiSchema { Type = JsonSchemaType.Object, AdditionalProperties = Binary() },
                    },
                },
            };
            operation.Parameters =
            [
                Query("name", "The run's id. A repeat under the same name never runs twice.", Text()),
                Query("game", "A built-in game, or what messages should call the game file.", Text()),
                Query("set", "NAME=VALUE, to replace a parameter.", new() { Type = JsonSchemaType.Array, Items = Text() }),
                Query("encoding", "The code page of files that are not Unicode.", Text()),
                Query("vary", "NAME=VALUES, to make it a sweep.", new() { Type = JsonSchemaType.Array, Items = Text() }),
                Query("repeats", "How often a sweep solves each cell.", Text()),
                .. SolverSetting.All.Select(setting =>
                    Query(setting.Name, $"{setting.Description} Takes {setting.Expects}.", Text())),
            ];
        });

    private static OpenApiSchema Text() => new() { Type = JsonSchemaType.String };

    private static OpenApiSchema Binary() => new() { Type = JsonSchemaType.String, Format = "binary" };

    private static OpenApiParameter Query(string name, string description, OpenApiSchema schema) =>
        new() { Name = name, In = ParameterLocation.Query, Description = description, Schema = schema };

    private static async Task<OpenApiSchemaReference> SchemaAsync<T>(
        OpenApiOperationTransformerContext context, CancellationToken cancellation)
    {
        context.Document!.AddComponent(typeof(T).Name, await context.GetOrCreateSchemaAsync(typeof(T), null, cancellation));
        return new(typeof(T).Name, context.Document);
    }

    private static Task DescribeApi(
        OpenApiDocument api, OpenApiDocumentTransformerContext context, CancellationToken cancellation)
    {
        api.Info = new() { Title = "cbo", Version = "1", Description = "Finds Nash equilibria of games on a cluster." };
        api.AddComponent(TokenScheme, new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "bearer" });
        return Task.CompletedTask;
    }

    private static async Task DescribeAccessAsync(
        OpenApiOperation operation, OpenApiOperationTransformerContext context, CancellationToken cancellation)
    {
        if (!context.Description.ActionDescriptor.EndpointMetadata.OfType<IAllowAnonymous>().Any())
            operation.Security = [new() { [new OpenApiSecuritySchemeReference(TokenScheme, context.Document)] = [] }];
        operation.Responses!["default"] = new OpenApiResponse
        {
            Description = "A failure. After 503, the same request may succeed later or on another node.",
            Content = new Dictionary<string, OpenApiMediaType>
            {
                ["application/json"] = new() { Schema = await SchemaAsync<FailureDocument>(context, cancellation) },
            },
        };
    }
}
