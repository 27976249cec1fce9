using System.Collections.Concurrent;
using System.Net;
using Akka.Actor;
using Akka.Remote;
using Akka.TestKit.Xunit2;
using Cbo.Actors.Clustering;
using Cbo.Actors.Common;
using Cbo.Actors.Hosting;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runtime;
using Cbo.Games;
using Cbo.Model;
using Cbo.Solving;
using Xunit;
using Xunit.Abstractions;

namespace Cbo.Actors.Testing;

/// <summary>
/// A base for xunit tests that run a game on a cluster in this process. Each node is an actor system of its own, on
/// loopback, and all share a temporary store. Nodes are numbered from 0, in the order that they were added.
/// </summary>
/// <param name="output">Gets the nodes' logs.</param>
public abstract class ClusterTestKit(ITestOutputHelper output) : TestKit(output: output), IAsyncLifetime
{
    private const string Loopback = "127.0.0.1";

    private readonly ConcurrentQueue<IAsyncDisposable> _members = new();
    private readonly ConcurrentDictionary<int, ClusterNode> _alive = new();
    private readonly ConcurrentDictionary<Address, int> _numbers = new();
    private readonly ConcurrentDictionary<string, SteppedRun> _runs = new();
    private readonly GameObjects _games = new();
    private readonly Lazy<SharedSqliteStore> _store =
        new(() => new SharedSqliteStore(Path.Combine(Directory.CreateTempSubdirectory("cbo-").FullName, "runs.db")));

    /// <summary>What every node is started with, apart from its link and its code.</summary>
    private protected NodeOptions NodeOptions { get; set; } = TestOptions.OnNetwork;

    /// <summary>Does nothing: a test starts the nodes that it wants.</summary>
    public virtual Task InitializeAsync() => Task.CompletedTask;

    /// <summary>Stops the nodes, and deletes their store.</summary>
    public virtual async Task DisposeAsync()
    {
        // Leaving would wait for a checkpoint, which a held run never reaches.
        ClusterNode[] nodes = [.. _alive.Values];
        _alive.Clear();
        await Task.WhenAll(nodes.Select(KillAsync));
        await Task.WhenAll(_members.Select(member => member.DisposeAsync().AsTask()));
        if (_store.IsValueCreated)
            Directory.GetParent(_store.Value.Path)?.Delete(recursive: true);
    }

    /// <summary>Starts the cluster, or adds to it, and waits until every node knows every other.</summary>
    protected async Task AddNodesAsync(int count)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(count, 1);
        for (var added = 0; added < count; added++)
            await ReadyAsync(await Task.Run(StartNode));
        await SettleAsync();
    }

    /// <summary>Submits a game, and gives its run once the players are in place for round 1.</summary>
    /// <exception cref="BadInputException">A setting is out of range, or the method can't take this game.</exception>
    protected Task<SteppedRun> SubmitAsync(Game game, SolverSettings? settings = null) =>
        SubmitAsync(new SolveRequest(_games.Add(game), settings ?? new()));

    /// <summary>Cuts a node off and stops it, with no last checkpoint. Waits until the rest have removed it.</summary>
    protected async Task KillNodeAsync(int node)
    {
        if (!_alive.TryRemove(node, out var victim))
            throw new ArgumentOutOfRangeException(nameof(node), node, "No live node has this number.");
        await KillAsync(victim);
        await SettleAsync();
    }

    private protected static async Task<ClusterNode> ReadyAsync(ClusterNode node)
    {
        await Wait.Until(() => IsReady(node));
        return node;
    }

    /// <summary>The member leaves when the test ends.</summary>
    private protected T Keep<T>(T member)
        where T : IAsyncDisposable
    {
        _members.Enqueue(member);
        return member;
    }

    private protected async Task<SteppedRun> SubmitAsync(SolveRequest request)
    {
        SolverSetting.Check(request.Settings);
        var node = _alive.Values.FirstOrDefault()
            ?? throw new InvalidOperationException($"The cluster has no nodes. Call {nameof(AddNodesAsync)} first.");
        var id = RunId.New();
        var run = _runs[id] = new SteppedRun(WithGames().Build(request).Method, _store.Value, id);
        await node.SubmitAsync(request, id, CancellationToken.None);
        await run.StepToAsync(0);
        return run;
    }

    private static bool IsReady(ClusterNode node) =>
        node.Stopped.IsCompleted ? throw new InvalidOperationException(node.Stopped.Result) : node.IsReady;

    private NodeOptions WithGames() => NodeOptions with { Code = new LocalCode([_games], []) };

    private ClusterNode StartNode()
    {
        var number = _numbers.Count;
        var contacts = _alive.Values.Select(other => new DnsEndPoint(Loopback, other.Membership.Cluster.SelfAddress.Port ?? 0));
        var member = new MemberOptions(new DnsEndPoint(Loopback, 0), [.. contacts]) { Logs = new OutputLog(Output, number) };
        var options = WithGames() with
        {
            Link = (to, message, from) => Carry(number, to, message, from),
            SerializesLocalRounds = true,
        };
        var node = Keep(new ClusterNode(member, _store.Value, threads: 1, options));
        var cluster = node.Membership.Cluster;
        _numbers[cluster.SelfAddress] = number;

        // A real founder first listens for a cluster that it may have belonged to.
        if (_alive.IsEmpty)
            cluster.Join(cluster.SelfAddress);
        return _alive[number] = node;
    }

    /// <summary>Barriers and relays both bear their run's id as their name.</summary>
    private void Carry(int sender, IActorRef to, object message, IActorRef from)
    {
        var players = message is Broadcast ? _numbers.GetValueOrDefault(to.Path.Address, sender) : sender;
        if (_alive.ContainsKey(sender))
            _runs[from.Path.Name].Carry(to, message, from, players);
    }

    private Task SettleAsync() => Wait.Until(() => _alive.Values.All(node =>
        IsReady(node) && node.Membership.Cluster.State.Members is var members && members.Count == _alive.Count
        && members.All(member => member.Status == Akka.Cluster.MemberStatus.Up)));

    private async Task KillAsync(ClusterNode victim)
    {
        var (system, dead) = ((ExtendedActorSystem)victim.Membership.System, victim.Membership.Cluster.SelfUniqueAddress);

        // Or its barriers would try to recover, and wait for a snapshot store that has stopped.
        victim.Solver.Dispose();
        await ((IRemoteActorRefProvider)system.Provider).Transport.Shutdown();

        // This spares the test the ten seconds in which a real cluster makes sure that a member is dead.
        foreach (var survivor in _alive.Values)
        {
            survivor.Membership.Cluster.Down(dead.Address);
            survivor.Membership.System.EventStream.Publish(new QuarantinedEvent(dead.Address, dead.Uid));
        }

        // Terminating the system would make it try to leave the cluster in good order.
        system.Provider.Guardian.Stop();
        await system.WhenTerminated.WaitAsync(Wait.Timeout);
    }
}
