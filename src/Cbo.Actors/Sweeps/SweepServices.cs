using Akka.Actor;
using Cbo.Actors.Runtime;
using Cbo.Actors.Scheduling;
using Cbo.Actors.Storage;

namespace Cbo.Actors.Sweeps;

/// <summary>What a sweep's entity needs of its node.</summary>
/// <param name="Cluster">Null outside a cluster.</param>
internal sealed record SweepServices(
    SqlStore Store, IActorRef Workers, LargeCells LargeCells, IClusterView? Cluster, NodeOptions Options, int Threads,
    CancellationToken Stopping);
