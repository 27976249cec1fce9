using Cbo.Actors.Protocol;
using Cbo.Actors.Scheduling;
using Cbo.Rounds;

namespace Cbo.Actors.Barrier;

/// <summary>The node of each part of a run, for one epoch, and what each node is sent of the broadcasts.</summary>
internal sealed class Placement
{
    // A run that takes more of the cluster's memory, or of any node's, is shared out by memory, so that every node has room.
    private const double LargeShareOfCluster = 0.01, LargeShareOfNode = 0.25;

    private readonly IMethod _method;
    private readonly long _rotation;
    private readonly string _selfId;
    private readonly string[] _nodeIds;
    private readonly Dictionary<string, IExcerpt?> _excerpts = [];

    /// <param name="nodes">None outside a cluster.</param>
    /// <param name="rotation">Breaks ties, so that runs with few parts do not all begin at the same node.</param>
    /// <param name="selfId">The barrier's node, which has the whole game and every broadcast.</param>
    public Placement(IMethod method, IReadOnlyList<NodeCapacity> nodes, long rotation, string selfId = "")
    {
        (_method, Nodes, _rotation, _selfId) = (method, nodes, rotation, selfId);
        _nodeIds = Assign(nodes);
    }

    public IReadOnlyList<NodeCapacity> Nodes { get; private set; }

    /// <summary>The first part of each node that has any, but for the barrier's own.</summary>
    public IEnumerable<int> FirstPartsElsewhere =>
        Enumerable.Range(0, _nodeIds.Length).DistinctBy(part => _nodeIds[part]).Where(part => _nodeIds[part] != _selfId);

    public string this[int part] => _nodeIds.Length == 0 ? "" : _nodeIds[part];

    public static bool NeedsMemory(long stateBytes, IReadOnlyList<NodeCapacity> nodes) =>
        stateBytes > LargeShareOfCluster * nodes.Sum(node => node.MemoryBytes)
        || nodes.Any(node => stateBytes > LargeShareOfNode * node.MemoryBytes);

    /// <summary>Whether these nodes would move no part.</summary>
    public bool Suits(IReadOnlyList<NodeCapacity> nodes)
    {
        if (!nodes.ToHashSet().SetEquals(Nodes) && !Assign(nodes).SequenceEqual(_nodeIds))
            return false;
        Nodes = nodes;
        return true;
    }

    /// <summary>Null if the part's node is sent whole broadcasts.</summary>
    public IExcerpt? ExcerptFor(int part)
    {
        var node = this[part];
        if (!_excerpts.TryGetValue(node, out var excerpt))
            _excerpts[node] = excerpt = node == _selfId ? null : _method.Excerpts?.Invoke(PartsOf(node));
        return excerpt;
    }

    /// <summary>The assignment of one part, with all that its node must know to build its share of the game.</summary>
    public AssignPart AssignmentOf(int part, string run, long epoch) => new()
    {
        Run = run,
        Epoch = epoch,
        Part = part,
        NodeId = this[part],
        Excerpt = ExcerptFor(part) is { } excerpt ? ExcerptPlan.Of(PartsOf(this[part]), excerpt) : null,
    };

    private Range PartsOf(string node) => Array.IndexOf(_nodeIds, node)..(Array.LastIndexOf(_nodeIds, node) + 1);

    /// <summary>Gives each part, largest first, to the node that it leaves least loaded.</summary>
    private string[] Assign(IReadOnlyList<NodeCapacity> nodes)
    {
        if (nodes.Count == 0)
            return [];

        var sizes = Enumerable.Range(0, _method.PartCount).Select(part => Math.Max(1, _method.StateBytes(part))).ToArray();
        var byMemory = NeedsMemory(sizes.Sum(), nodes);
        var order = Enumerable.Range(0, nodes.Count).Select(i => (int)((i + _rotation) % nodes.Count)).ToArray();
        var (nodeIds, loads) = (new string[sizes.Length], new double[nodes.Count]);
        foreach (var part in Enumerable.Range(0, sizes.Length).OrderByDescending(part => sizes[part]))
        {
            var node = order.MinBy(i => (loads[i] + sizes[part]) / (byMemory ? nodes[i].MemoryBytes : nodes[i].Threads));
            loads[node] += sizes[part];
            nodeIds[part] = nodes[node].Id;
        }

        // An excerpt is for consecutive parts, whose players mostly read each other.
        return _method.Excerpts is null ? nodeIds : [.. nodeIds.Order(StringComparer.Ordinal)];
    }
}
