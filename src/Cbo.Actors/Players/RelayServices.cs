using Cbo.Actors.Checkpoints;
using Cbo.Actors.Runtime;

namespace Cbo.Actors.Players;

/// <summary>What a relay needs of its node.</summary>
internal sealed record RelayServices(
    RunLoader Loader, ChunkStore Chunks, Interrupts Interrupts, Workload Workload, NodeOptions Options, int Threads);
