using System.Net;
using System.Security.Cryptography.X509Certificates;
using Cbo.Actors.Clustering;
using Cbo.Actors.Runs;
using Cbo.Actors.Settings;
using Cbo.Games;
using Cbo.Node.Documents;

namespace Cbo.Node.Api;

internal sealed record ApiOptions(DnsEndPoint Address)
{
    public const int UsualBodyMegabytes = 64;

    public BearerToken? Token { get; init; }

    /// <summary>Turns on HTTPS.</summary>
    public X509Certificate2? Certificate { get; init; }

    public int MaxBodyMegabytes { get; init; } = UsualBodyMegabytes;

    /// <summary>The rest wait unread. Checking the largest game takes 2 GB, and half the memory is left to the runs.</summary>
    public int SubmissionsAtOnce { get; init; } =
        (int)Math.Clamp(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes >> 32, 1, Math.Min(Environment.ProcessorCount, 4));

    /// <summary>Besides submissions. Each has a thread, and a slow reader of a report keeps it.</summary>
    public int RequestsAtOnce { get; init; } = 64;

    public bool IsLoopback => Addresses.IsLoopback(Address.Host);
}

/// <summary>What the API serves.</summary>
internal sealed record ApiBackend(
    IRuns Runs, Func<bool> IsReady, Func<CancellationToken, Task<IReadOnlyList<MemberStatus>>> Members)
{
    public required Func<CancellationToken, Task<IReadOnlyList<Recovery>>> Recoveries { get; init; }

    /// <summary>For the curves in reports.</summary>
    public LocalCode Code { get; init; } = LocalCode.None;
}
