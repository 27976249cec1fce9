using System.Collections.Concurrent;
using System.Diagnostics;
using System.Diagnostics.Metrics;
using Akka;
using Akka.Actor;
using Cbo.Actors.Common;
using Cbo.Actors.Hosting;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Actors.Runtime;
using Cbo.Actors.Storage;

namespace Cbo.Actors.Clustering;

/// <summary>A member that hosts players and barriers. An outage throws <see cref="UnavailableException"/>.</summary>
internal sealed partial class ClusterNode : RunService
{
    private const int MaxRecoveries = 50;

    private static readonly TimeSpan StoreWait = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan LoadWait = TimeSpan.FromSeconds(2);

    private readonly Membership _membership;
    private readonly ShardedRegions _regions;
    private readonly SolverNode _node;
    private readonly StoreMonitor _monitor;
    private readonly IActorRef _scheduler;
    private readonly ConcurrentDictionary<string, OpenRun> _openRuns = new();
    private readonly Meter _meter = new(Metrics.MeterName);
    private volatile IReadOnlyList<JournalHead> _heads = [];
    private int _disposed;

    public ClusterNode(MemberOptions member, SqlStore store, int threads, NodeOptions options)
        : base(store, new MethodCache(options = options with { ProcessName = ShardedRegions.ProcessName(member) }))
    {
        var identity = store.Create();
        store.Upgrade();
        var role = Roles.OfWork(identity, options.Revision);
        string[] roles = [role, .. Roles.OfNode(identity, threads, options.MemoryBytes), .. Roles.OfCode(options.Code.Offer)];
        _membership = new Membership(member, roles, NodeConfig.For(store, threads));
        var system = _membership.System;
        _regions = new ShardedRegions(_membership, role);
        _node = new SolverNode(system, store, options, MethodCache, this, _regions);
        _monitor = new StoreMonitor(_membership, store, Roles.OfStore(identity), role);
        var scheduler = Props.Create<Scheduler>(
            store, _node, _regions, () => IsReady, _openRuns, void (IReadOnlyList<JournalHead> heads) => _heads = heads,
            _membership.Log);
        _scheduler = system.ActorOf(scheduler.WithDeploy(Deploy.Local), "scheduler");
        system.ActorOf(Props.Create<LoadReporter>(_node.Workload).WithDeploy(Deploy.Local), LoadReporter.Name);
        system.ActorOf(Props.Create<InterruptListener>(_node.Interrupts).WithDeploy(Deploy.Local), Interrupts.ListenerName);
        CoordinatedShutdown.Get(system).AddTask(CoordinatedShutdown.PhaseBeforeClusterShutdown, "drain", DrainAsync);
        _meter.CreateObservableGauge("cbo.players", () => _node.Workload.Players, description: "Players on this node.");
        _meter.CreateObservableGauge("cbo.runs", CountRuns, description: "Runs in the store, by state.");
        _membership.Join();
    }

    /// <summary>Gives the reason once the member has been removed or refused. The program should then exit.</summary>
    public Task<string> Stopped => _membership.Stopped;

    public Membership Membership => _membership;

    public SolverNode Solver => _node;

    public bool IsReady => NotReadyReason is null;

    private string? NotReadyReason => _monitor.NotReadyReason ?? (_membership.HasQuorum ? null
        : _membership.IsUp ? "This node can't reach most of the cluster." : "This node is leaving the cluster.");

    /// <summary>Waits up to a minute for the store, and returns once the port is open, which may be before joining.</summary>
    public static Task<ClusterNode> StartAsync(
        MemberOptions options, string store, int threads, CancellationToken cancellation) =>
        StartAsync(options, store, threads, new NodeOptions(), cancellation);

    public static async Task<ClusterNode> StartAsync(
        MemberOptions member, string store, int threads, NodeOptions options, CancellationToken cancellation)
    {
        var opened = SqlStore.At(store);
        if (opened.Warning is { } warning)
            Membership.LogOf(member).OfStore(warning);
        if (opened is PostgresStore database)
        {
            await AwaitAsync(database, member, cancellation);
        }
        else if (member.Join.Any(contact => !contact.Equals(member.Advertise ?? member.Listen)))
        {
            throw new BadInputException(
                $"A node that joins others needs the PostgreSQL store that they share, and {opened.Name} is private to this one. "
                + "Give it --store postgres://user:password@host:port/database.");
        }

        return await OwnThread.Run(() => new ClusterNode(member, opened, threads, options));
    }

    public async Task<IReadOnlyList<MemberStatus>> MembersAsync(CancellationToken cancellation)
    {
        var state = _membership.Cluster.State;
        return await Task.WhenAll(state.Members.Select(async member =>
        {
            var (capacity, reachable) = (Roles.CapacityOf(member), !state.Unreachable.Contains(member));
            var load = reachable && member.HasRole(Roles.Node) ? await LoadOfAsync(member.Address, cancellation) : new();
            return new MemberStatus(
                member.Address.HostAndPort(), ClusterJoiner.RoleOf(member), ClusterJoiner.StateOf(member),
                reachable && load is not null, load?.Players ?? 0, capacity.Threads, capacity.MemoryBytes)
            {
                Parts = load?.Parts ?? 0,
            };
        }));
    }

    /// <summary>The cluster's latest recoveries, newest first.</summary>
    public Task<IReadOnlyList<Recovery>> RecoveriesAsync(CancellationToken cancellation) => UsingStore<IReadOnlyList<Recovery>>(
        () =>
        [
            .. (from stored in Store.Latest<Resumed>(20 * MaxRecoveries)
                let resumed = (Resumed)stored.Event
                where resumed.Cause.Length > 0
                let run = RunId.FromPersistenceId(stored.PersistenceId) ?? stored.PersistenceId
                select new Recovery(UnixTime.ToDate(resumed.UnixMicroseconds), run, resumed.Cause)).Take(MaxRecoveries),
        ],
        cancellation);

    /// <summary>Leaves once the runs that this node has a share in have saved a checkpoint, or after a minute.</summary>
    public override async ValueTask DisposeAsync()
    {
        if (Interlocked.Exchange(ref _disposed, 1) == 1)
            return;

        _meter.Dispose();
        await _membership.DisposeAsync();
        _node.Dispose();
        await _monitor.DisposeAsync();
        Store.Disconnect();
    }

    private static async Task AwaitAsync(PostgresStore store, MemberOptions member, CancellationToken cancellation)
    {
        var waiting = Stopwatch.StartNew();
        for (var tries = 0; waiting.Elapsed < StoreWait; tries++)
        {
            if (await OwnThread.Run(store.Answers).WaitAsync(cancellation))
                return;
            if (tries == 0)
                Membership.LogOf(member).WaitingForStore(store.Name);
            await Task.Delay(10 * Poll, cancellation);
        }
    }

    private async Task<Done> DrainAsync()
    {
        // Without the store, or with a member out of reach, no checkpoint can be completed.
        while (!_node.Workload.IsIdle && !Stopped.IsCompleted && _monitor.NotReadyReason is null
            && !_membership.Cluster.IsTerminated
            && _membership.Cluster.State.Unreachable.All(member => member.Status == Akka.Cluster.MemberStatus.Exiting))
        {
            await Task.Delay(Poll);
        }

        return Done.Instance;
    }

    /// <summary>Null if the node does not answer.</summary>
    private async Task<Load?> LoadOfAsync(Address node, CancellationToken cancellation)
    {
        try
        {
            var reporter = _membership.System.ActorSelection(new RootActorPath(node) / "user" / LoadReporter.Name);
            return await reporter.Ask<Load>(new AskLoad(), LoadWait, cancellation);
        }
        catch (AskTimeoutException)
        {
            return null;
        }
    }

    /// <summary>From the scheduler's last listing, so that the metrics never wait for the store.</summary>
    private IEnumerable<Measurement<int>> CountRuns()
    {
        RunState StateOf(JournalHead head) =>
            head.Is<Finished>() ? RunState.Finished
            : head.Is<Failed>() ? RunState.Failed
            : head.Is<Cancelled>() ? RunState.Cancelled
            : _openRuns.GetValueOrDefault(RunId.FromPersistenceId(head.PersistenceId) ?? "")?.Status.State
                ?? RunState.Interrupted;

        var states = _heads.ToLookup(StateOf);
        return Enum.GetValues<RunState>().Select(state => new Measurement<int>(
            states[state].Count(), new KeyValuePair<string, object?>("state", state.ToString().ToLowerInvariant())));
    }

    private sealed class InterruptListener(Interrupts interrupts) : UntypedActor
    {
        protected override void OnReceive(object message)
        {
            if (message is Interrupt interrupt)
                interrupts.RaiseHere(interrupt);
        }
    }

    private sealed class LoadReporter(Workload workload) : UntypedActor
    {
        public const string Name = "load";

        protected override void OnReceive(object message) =>
            Sender.Tell(new Load { Parts = workload.Parts, Players = workload.Players });
    }
}
