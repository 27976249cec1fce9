using Akka.Actor;
using Cbo.Actors.Checkpoints;
using Cbo.Actors.Runtime;
using Cbo.Actors.Scheduling;
using Cbo.Actors.Storage;

namespace Cbo.Actors.Barrier;

/// <summary>What a barrier needs of its node.</summary>
/// <param name="Cluster">Null outside a cluster.</param>
internal sealed record BarrierServices(
    SqlStore Store, RunLoader Loader, ChunkStore Chunks, IActorRef Players, IClusterView? Cluster, Interrupts Interrupts,
    Workload Workload, NodeOptions Options);
