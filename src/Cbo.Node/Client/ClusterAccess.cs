using System.Security.Cryptography.X509Certificates;
using Cbo.Node.Documents;

namespace Cbo.Node.Client;

/// <summary>How to reach a cluster.</summary>
/// <param name="Nodes">The nodes' HTTP addresses, each ending in a slash.</param>
/// <param name="Say">Tells the user why there is a delay.</param>
internal sealed record ClusterAccess(IReadOnlyList<Uri> Nodes, Action<string> Say)
{
    public BearerToken? Token { get; init; }

    /// <summary>The only authority to trust, or null for the system's.</summary>
    public X509Certificate2? Authority { get; init; }

    /// <summary>Whether a result comes with its game's tables, which a report's curves need.</summary>
    public bool FetchesTables { get; init; }

    /// <summary>How long a cluster may be away, once it has answered.</summary>
    public TimeSpan OutageLimit { get; init; } = TimeSpan.FromMinutes(5);

    /// <summary>How long a node may be silent before the next is tried.</summary>
    public TimeSpan ResponseTimeout { get; init; } = TimeSpan.FromSeconds(10);
}
