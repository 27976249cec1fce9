using Cbo.Actors.Runs;
using Cbo.Node.Documents;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Cbo.Node.Api;

/// <summary>What operators and their tools ask.</summary>
internal sealed class NodeRoutes(ApiBackend backend, NodeMetrics metrics)
{
    public void Map(IEndpointRouteBuilder app)
    {
        var node = app.MapGroup("").WithTags("cluster");
        node.MapGet("/v1/members", MembersAsync).Describe<MemberDocument[]>("members", "List the members and their players.");
        node.MapGet("/v1/recoveries", RecoveriesAsync)
            .Describe<RecoveryDocument[]>("recoveries", "List the latest recoveries from faults, newest first.");
        node.MapGet("/metrics", metrics.WriteAsync)
            .Describe<string>("metrics", "This node's metrics, for Prometheus.", mediaType: "text/plain");
        node.MapGet("/health", () => "alive\n")
            .Describe<string>("health", "Succeeds while the process answers.", mediaType: "text/plain")
            .AllowAnonymous();
        node.MapGet("/ready", Ready)
            .Describe<string>("ready", "Succeeds while the node can take work.", mediaType: "text/plain")
            .AllowAnonymous();
    }

    private string Ready() => backend.IsReady()
        ? "ready\n"
        : throw new UnavailableException("The node is joining or leaving, or lacks its quorum or its store.");

    private async Task<IResult> MembersAsync(CancellationToken cancellation)
    {
        var members = await backend.Members(cancellation);
        return JsonResponse.Of(json => json.WriteMembers(members));
    }

    private async Task<IResult> RecoveriesAsync(CancellationToken cancellation)
    {
        var recoveries = await backend.Recoveries(cancellation);
        return JsonResponse.Of(json => json.WriteArray(recoveries, (_, recovery) =>
        {
            json.WriteStartDocument();
            json.WriteString("time", recovery.Time.UtcDateTime);
            json.WriteString("run", recovery.Run);
            json.WriteString("cause", recovery.Cause);
            json.WriteEndObject();
        }));
    }
}
