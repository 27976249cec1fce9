using Cbo.Actors.Runs;

namespace Cbo.Node.Running;

/// <summary>Where runs are kept: a store or a cluster.</summary>
internal interface IRunLocation
{
    /// <summary>What a later command needs in order to come back here, without secrets.</summary>
    IEnumerable<string> Flags { get; }

    /// <summary>What it needs besides, in order to compute in the same way.</summary>
    IEnumerable<string> ComputeFlags { get; }

    /// <param name="name">The id of the run to come, or null for a new one.</param>
    IRunner Runner(string? name);

    Task<IRuns> OpenAsync(CancellationToken cancellation);
}
