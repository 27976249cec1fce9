using Cbo.Actors.Checkpoints;
using Cbo.Actors.Scheduling;
using Cbo.Rounds;
using Cbo.Solving;

namespace Cbo.Actors.Barrier;

/// <summary>What some rounds took in all.</summary>
/// <param name="WorkSeconds">The time inside plays, summed over all threads.</param>
/// <param name="LeastWaitSeconds">The least time by which any of the rounds outlasted its slowest node's work.</param>
internal readonly record struct RoundCosts(
    int Rounds, double WorkSeconds, double BroadcastBytes, double ReportBytes, double LeastWaitSeconds)
{
    public static RoundCosts None { get; } = new(0, 0, 0, 0, double.PositiveInfinity);

    public static RoundCosts operator +(RoundCosts a, RoundCosts b) => new(
        a.Rounds + b.Rounds, a.WorkSeconds + b.WorkSeconds, a.BroadcastBytes + b.BroadcastBytes, a.ReportBytes + b.ReportBytes,
        Math.Min(a.LeastWaitSeconds, b.LeastWaitSeconds));
}

/// <summary>
/// Chooses a run's nodes: the barrier's own, and as many more as shorten its rounds. It goes by measured times, which is safe
/// because no bit of a result depends on where a part plays.
/// </summary>
internal sealed class NodeChoice
{
    /// <summary>A smaller gain could be noise in the times.</summary>
    private const double LeastGain = 0.05;

    /// <summary>A run stays this many times as long as a move takes, so that moving costs it a fifth at most.</summary>
    private const double Patience = 5;

    // Measured over loopback: what each node adds to a round, the rate of a vector's segments, and the start of an epoch.
    private const double UsualSecondsPerNode = 250e-6;
    private const double BytesPerSecond = 250e6;
    private const double SecondsPerEpoch = 0.1, SecondsPerPart = 200e-6;

    /// <summary>A round passes over all the parts' state at least once, which a core does no faster than this.</summary>
    private const double StateBytesPerSecond = 16e9;

    private readonly IMethod _method;
    private readonly bool _spreads;
    private readonly long _rotation;
    private readonly long _stateBytes;
    private readonly bool _hasExcerpts;
    private readonly HashSet<string> _unfit = [];
    private IReadOnlyList<string> _taken = [];
    private double _secondsPerNode = UsualSecondsPerNode;

    /// <param name="spreads">Whether to take every node, whatever that costs.</param>
    /// <param name="rotation">Breaks ties, so that runs do not all take the same nodes.</param>
    public NodeChoice(IMethod method, bool spreads, long rotation)
    {
        (_method, _spreads, _rotation) = (method, spreads || method.HasCostlyRounds, rotation);
        (_stateBytes, _hasExcerpts) = (method.TotalStateBytes(), method.Excerpts is not null);

        // Parts with state are written to a checkpoint and read from it.
        var move = TimeSpan.FromSeconds(SecondsPerEpoch + (SecondsPerPart * method.PartCount));
        LeastStay = Patience * (move + (2 * CheckpointSchedule.GuessCost(method)));
    }

    /// <summary>How long the run keeps its nodes before it changes them for speed.</summary>
    public TimeSpan LeastStay { get; }

    /// <summary>The nodes that the run has, with others for any that have gone. At first, those that are sure to pay.</summary>
    public IReadOnlyList<NodeCapacity> Current(IClusterView cluster)
    {
        var nodes = cluster.Nodes;
        if (TakesAll(nodes, cluster.SelfId))
            return nodes;
        var ranked = Rank(nodes, cluster.SelfId);
        if (_taken.Count > 0)
            return [.. ranked.Take(_taken.Count)];
        return Fastest(ranked, RoundCosts.None with { Rounds = 1, WorkSeconds = _stateBytes / StateBytesPerSecond });
    }

    public void Take(IReadOnlyList<NodeCapacity> nodes) => _taken = [.. nodes.Select(node => node.Id)];

    /// <summary>The node could not build the game, so the run does without it.</summary>
    public void Avoid(string nodeId) => _unfit.Add(nodeId);

    /// <summary>The nodes on which these rounds would have gone clearly faster, or null if the run should stay.</summary>
    /// <param name="elapsed">The time that they took, the coordinator's included.</param>
    public IReadOnlyList<NodeCapacity>? Better(IClusterView cluster, RoundCosts costs, TimeSpan elapsed)
    {
        var nodes = cluster.Nodes;
        if (costs.Rounds == 0 || TakesAll(nodes, cluster.SelfId))
            return null;

        var ranked = Rank(nodes, cluster.SelfId);
        NodeCapacity[] taken = [.. ranked.Take(_taken.Count)];
        if (taken.Length > 1 && double.IsFinite(costs.LeastWaitSeconds))
        {
            var wait = costs.LeastWaitSeconds - (TransferSeconds(taken.Length, costs) / costs.Rounds);
            _secondsPerNode = Math.Max(UsualSecondsPerNode, wait / taken.Length);
        }

        var fastest = Fastest(ranked, costs);
        return Seconds(taken, costs) - Seconds(fastest, costs) >= LeastGain * elapsed.TotalSeconds ? fastest : null;
    }

    private bool TakesAll(IReadOnlyList<NodeCapacity> nodes, string selfId) =>
        _spreads || nodes.All(node => node.Id != selfId) || Placement.NeedsMemory(_stateBytes, nodes);

    /// <summary>The barrier's node, then those that the run has, and then the rest.</summary>
    private NodeCapacity[] Rank(IReadOnlyList<NodeCapacity> nodes, string selfId) =>
    [
        .. nodes.Select((_, index) => nodes[(int)((index + _rotation) % nodes.Count)])
            .Where(node => !_unfit.Contains(node.Id))
            .OrderByDescending(node => (node.Id == selfId, _taken.Contains(node.Id), node.Threads)),
    ];

    private NodeCapacity[] Fastest(NodeCapacity[] ranked, RoundCosts costs) =>
        ranked[..Enumerable.Range(1, ranked.Length).MinBy(count => Seconds(ranked.AsSpan(0, count), costs))];

    /// <summary>What the rounds would take on these nodes, less the coordinator's time, which is the same on any.</summary>
    private double Seconds(ReadOnlySpan<NodeCapacity> nodes, RoundCosts costs)
    {
        var threads = 0;
        foreach (var node in nodes)
            threads += node.Threads;
        var work = costs.WorkSeconds * Math.Ceiling((double)_method.PartCount / threads) / _method.PartCount;
        return nodes.Length == 1
            ? work
            : work + (costs.Rounds * nodes.Length * _secondsPerNode) + TransferSeconds(nodes.Length, costs);
    }

    private double TransferSeconds(int nodes, RoundCosts costs)
    {
        var elsewhere = (nodes - 1.0) / nodes;
        var broadcasts = _hasExcerpts ? elsewhere : nodes - 1;
        return ((costs.BroadcastBytes * broadcasts) + (costs.ReportBytes * elsewhere)) / BytesPerSecond;
    }
}
