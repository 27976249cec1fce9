using Cbo.Actors.Scheduling;
using Cbo.Rounds;

namespace Cbo.Actors.Barrier;

/// <summary>The node of each part of a run, for one epoch.</summary>
internal sealed class Placement
{
    /// <summary>A run that takes more of the cluster's memory is shared out by memory, so that every node has room.</summary>
    private const double LargeShare = 0.01;

    private readonly IMethod _method;
    private readonly long _rotation;
    private readonly string[] _nodeIds;
    private IReadOnlyList<NodeCapacity> _checked;

    /// <param name="nodes">None outside a cluster.</param>
    /// <param name="rotation">Breaks ties, so that runs with few parts do not all begin at the same node.</param>
    public Placement(IMethod method, IReadOnlyList<NodeCapacity> nodes, long rotation)
    {
        (_method, _checked, _rotation) = (method, nodes, rotation);
        _nodeIds = Assign(nodes);
    }

    public string this[int part] => _nodeIds.Length == 0 ? "" : _nodeIds[part];

    /// <summary>Whether these nodes would move no part.</summary>
    public bool Suits(IReadOnlyList<NodeCapacity> nodes)
    {
        if (!nodes.SequenceEqual(_checked) && !Assign(nodes).SequenceEqual(_nodeIds))
            return false;
        _checked = nodes;
        return true;
    }

    /// <summary>Gives each part, largest first, to the node that it leaves least loaded.</summary>
    private string[] Assign(IReadOnlyList<NodeCapacity> nodes)
    {
        if (nodes.Count == 0)
            return [];

        var sizes = Enumerable.Range(0, _method.PartCount).Select(part => Math.Max(1, _method.StateBytes(part))).ToArray();
        var byMemory = sizes.Sum() > LargeShare * nodes.Sum(node => node.MemoryBytes);
        var order = Enumerable.Range(0, nodes.Count).Select(i => (int)((i + _rotation) % nodes.Count)).ToArray();
        var (nodeIds, loads) = (new string[sizes.Length], new double[nodes.Count]);
        foreach (var part in Enumerable.Range(0, sizes.Length).OrderByDescending(part => sizes[part]))
        {
            var node = order.MinBy(i => (loads[i] + sizes[part]) / (byMemory ? nodes[i].MemoryBytes : nodes[i].Threads));
            loads[node] += sizes[part];
            nodeIds[part] = nodes[node].Id;
        }

        return nodeIds;
    }
}
