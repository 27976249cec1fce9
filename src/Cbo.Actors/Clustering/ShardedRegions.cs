using System.Collections.Immutable;
using Akka.Actor;
using Akka.Cluster;
using Akka.Cluster.Sharding;
using Cbo.Actors.Hosting;
using Cbo.Actors.Protocol;
using Cbo.Actors.Scheduling;
using Cbo.Games;
using Cbo.Model;

using Allocations = System.Collections.Immutable.IImmutableDictionary<
    Akka.Actor.IActorRef, System.Collections.Immutable.IImmutableList<string>>;
using State = Akka.Cluster.MemberStatus;

namespace Cbo.Actors.Clustering;

/// <summary>
/// Regions over the nodes that share one store. Sharding never rebalances them, since each shard that it moved would
/// cost a rollback: a barrier moves all its parts at once, by placing them anew.
/// </summary>
internal sealed class ShardedRegions(Membership membership, string role) : IClusterRegions
{
    /// <summary>Every node of a cluster must use the same number.</summary>
    private const int HashedShards = 64;

    private readonly Cluster _cluster = membership.Cluster;

    public static IMessageExtractor Hashed { get; } =
        HashCodeMessageExtractor.Create(HashedShards, message => (message as IEntityMessage)?.EntityId);

    public IReadOnlyList<NodeCapacity> Nodes => [.. UpNodes.Select(Roles.CapacityOf)];

    public string SelfId => Roles.NodeId(_cluster.SelfMember);

    public bool IncludesSelf => membership.HasQuorum;

    private IEnumerable<Member> UpNodes =>
        _cluster.State.Members.Where(member => member.Status == State.Up && member.HasRole(role));

    public static string ProcessName(MemberOptions member) =>
        ProcessName(MemberConfig.AddressOf(member.Advertise ?? member.Listen, member));

    /// <summary>One that is leaving may still be computing.</summary>
    public void TellOtherNodes(string actor, object message)
    {
        foreach (var member in _cluster.State.Members.Where(each => each.HasRole(role) && each.Address != _cluster.SelfAddress))
            membership.System.ActorSelection(new RootActorPath(member.Address) / "user" / actor).Tell(message);
    }

    /// <exception cref="BadInputException">Some node lacks a plug-in or a program that the game needs.</exception>
    public void DemandCodeFor(GameSource game)
    {
        var needs = GameLoader.NeedsOf(game);
        foreach (var member in UpNodes)
            Roles.CodeOf(member).Demand(needs, ProcessName(member.Address));
    }

    public IActorRef StartPinned(string name, Func<string, Props> entity) =>
        Start(name, entity, new PinnedExtractor(), OnNamedNode);

    public IActorRef StartHashed(string name, Func<string, Props> entity) => Start(name, entity, Hashed, LeastBusy);

    private static string ProcessName(Address node) => $"The node at {node.HostAndPort()}";

    private IActorRef Start(
        string name, Func<string, Props> entity, IMessageExtractor ids, Func<string, Allocations, IActorRef?> pick) =>
        ClusterSharding.Get(membership.System).Start(
            name, entity, ClusterShardingSettings.Create(membership.System).WithRole(role), ids, new Strategy(pick),
            PoisonPill.Instance);

    /// <summary>The assignments for a node that has gone are stale, and may go anywhere to be turned down.</summary>
    private IActorRef? OnNamedNode(string nodeId, Allocations regions) =>
        _cluster.State.Members.FirstOrDefault(member => Roles.NodeId(member) == nodeId)
            is { Status: State.Joining or State.Up } home
            ? regions.Keys.FirstOrDefault(region => AddressOf(region) == home.Address)
            : LeastBusy(nodeId, regions);

    /// <summary>Among equals the youngest, since the oldest has the coordinators.</summary>
    private IActorRef? LeastBusy(string shard, Allocations regions)
    {
        var state = _cluster.State;
        return state.Members.Except(state.Unreachable).Where(member => member.Status == State.Up)
            .OrderDescending(Member.AgeOrdering)
            .SelectMany(member => regions.Keys.Where(region => AddressOf(region) == member.Address))
            .MinBy(region => regions[region].Count);
    }

    private Address AddressOf(IActorRef region) => region.Path.Address.HasLocalScope ? _cluster.SelfAddress : region.Path.Address;

    private sealed class Strategy(Func<string, Allocations, IActorRef?> pick) : IShardAllocationStrategy
    {
        /// <summary>A region asks again after a failure, by when the node will have registered.</summary>
        public Task<IActorRef> AllocateShard(IActorRef requester, string shardId, Allocations currentShardAllocations) =>
            pick(shardId, currentShardAllocations) is { } region
                ? Task.FromResult(region)
                : Task.Run(IActorRef () => throw new InvalidOperationException("The shard's node is not ready."));

        public Task<IImmutableSet<string>> Rebalance(
            Allocations currentShardAllocations, IImmutableSet<string> rebalanceInProgress) =>
            Task.FromResult<IImmutableSet<string>>(ImmutableHashSet<string>.Empty);
    }

    private sealed class PinnedExtractor : IMessageExtractor
    {
        public string? EntityId(object message) => (message as IPinnedMessage)?.EntityId;

        public object EntityMessage(object message) => message;

        public string? ShardId(object message) => (message as IPinnedMessage)?.NodeId;

        public string ShardId(string entityId, object? messageHint = null) => (messageHint as IPinnedMessage)?.NodeId ?? "";
    }
}
