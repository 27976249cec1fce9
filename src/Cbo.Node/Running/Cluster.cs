using Cbo.Actors.Runs;
using Cbo.Node.Client;

namespace Cbo.Node.Running;

/// <summary>A cluster, reached through its nodes' HTTP API.</summary>
/// <param name="Detach">Whether a command returns as soon as its run is accepted.</param>
internal sealed record Cluster(ClusterAccess Access, IEnumerable<string> Flags, bool Detach) : IRunHome
{
    public IEnumerable<string> ComputeFlags => [];

    public IEngine Engine(string? name) => new OnCluster(this, name);

    public Task<IRuns> OpenAsync(CancellationToken cancellation) => Task.FromResult<IRuns>(new ClusterClient(Access));
}
