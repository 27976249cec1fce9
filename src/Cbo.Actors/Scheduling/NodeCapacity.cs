namespace Cbo.Actors.Scheduling;

/// <summary>A node that takes work.</summary>
/// <param name="Id">Names its shard of players. A node that restarts has a new one.</param>
/// <param name="MemoryBytes">What it offers to runs.</param>
internal sealed record NodeCapacity(string Id, int Threads, long MemoryBytes);

/// <summary>The cluster, as one node sees it at this moment.</summary>
internal interface IClusterView
{
    /// <summary>In the same order on every node. One that is leaving is not among them.</summary>
    IReadOnlyList<NodeCapacity> Nodes { get; }

    /// <summary>This node's <see cref="NodeCapacity.Id"/>.</summary>
    string SelfId { get; }

    /// <summary>False on a node that is leaving, or that the rest may have given up.</summary>
    bool IncludesSelf { get; }

    /// <summary>Sends to the top-level actor of this name on each.</summary>
    void TellOtherNodes(string actor, object message);
}
