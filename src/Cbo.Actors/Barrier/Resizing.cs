using System.Diagnostics;
using Cbo.Actors.Protocol;
using Cbo.Actors.Scheduling;
using Cbo.Rounds;

namespace Cbo.Actors.Barrier;

/// <summary>
/// Reviews a run's nodes as it goes. When others would be faster, it has them build the game while the rounds go on, and only
/// then lets the parts move.
/// </summary>
/// <param name="send">Sends to a player, through the region.</param>
internal sealed class Resizing(IMethod method, IClusterView cluster, bool spreads, long rotation, Action<AssignPart> send)
{
    // Each review covers this share of the epoch so far, so that a long run is not moved by a short spell.
    private const double ShareOfEpoch = 0.25;
    private static readonly TimeSpan ShortestReview = TimeSpan.FromMilliseconds(150);

    private readonly NodeChoice _choice = new(method, spreads, rotation);
    private readonly Stopwatch _stay = new();
    private readonly HashSet<string> _building = [];
    private TimeSpan _reviewed;
    private Placement? _next;

    /// <summary>For an epoch that begins now.</summary>
    /// <param name="agreed">What <see cref="Review"/> gave, if that is why it begins.</param>
    public Placement Begin(Placement? agreed)
    {
        if (agreed is not null)
            _choice.Take(agreed.Nodes);
        var nodes = _choice.Current(cluster);
        _choice.Take(nodes);
        _stay.Reset();
        (_reviewed, _next) = (TimeSpan.Zero, null);
        return agreed?.Suits(nodes) == true ? agreed : Place(nodes);
    }

    /// <summary>False if a node has joined or left, and the parts must move for that.</summary>
    public bool IsCurrent(Placement placement) => cluster.IncludesSelf && placement.Suits(_choice.Current(cluster));

    /// <summary>Gives a faster placement, once its nodes are ready for it.</summary>
    public Placement? Review(BarrierEpoch epoch, string run)
    {
        if (epoch.IsAssigning)
            return null;

        _stay.Start();
        var (now, span) = (_stay.Elapsed, _stay.Elapsed - _reviewed);
        if (span >= ShortestReview && span >= ShareOfEpoch * now)
        {
            _reviewed = now;
            Plan(_choice.Better(cluster, epoch.TakeCosts(), span));
            foreach (var part in _next?.FirstPartsElsewhere.Where(part => _building.Contains(_next[part])) ?? [])
            {
                var request = _next!.AssignmentOf(part, run, epoch.Number);
                request.BuildsOnly = true;
                send(request);
            }
        }

        return _building.Count == 0 && now >= _choice.LeastStay ? _next : null;
    }

    public void Confirm(GameBuilt built)
    {
        if (built.HasFailed)
        {
            _choice.Avoid(built.NodeId);
            _next = null;
        }

        _building.Remove(built.NodeId);
    }

    private void Plan(IReadOnlyList<NodeCapacity>? better)
    {
        // Nodes that are building are not made to start again for another count, which the next epoch can still choose.
        if (better is not null && _next?.Nodes.All(cluster.Nodes.Contains) == true)
            return;

        _next = better is null ? null : Place(better);
        _building.Clear();
        _building.UnionWith(_next?.FirstPartsElsewhere.Select(part => _next[part]) ?? []);
    }

    private Placement Place(IReadOnlyList<NodeCapacity> nodes) => new(method, nodes, rotation, cluster.SelfId);
}
