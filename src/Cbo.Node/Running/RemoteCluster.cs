using Cbo.Actors.Runs;
using Cbo.Node.Client;

namespace Cbo.Node.Running;

/// <summary>A cluster, reached through its nodes' HTTP API.</summary>
/// <param name="Detach">Whether a command returns as soon as its run is accepted.</param>
internal sealed record RemoteCluster(ClusterAccess Access, IEnumerable<string> Flags, bool Detach) : IRunLocation
{
    public IEnumerable<string> ComputeFlags => [];

    public IRunner Runner(string? name) => new ClusterRunner(this, name);

    public Task<IRuns> OpenAsync(CancellationToken cancellation) => Task.FromResult<IRuns>(new ClusterClient(Access));
}
