using System.Diagnostics;
using Akka.Actor;
using Akka.Cluster;
using Cbo.Actors.Protocol;
using Microsoft.Extensions.Logging;
using static Akka.Cluster.ClusterEvent;
using State = Akka.Cluster.MemberStatus;

namespace Cbo.Actors.Clustering;

/// <summary>
/// Brings a member into its cluster, and tells it when it is out. A founder that restarts looks just like a new one,
/// so members keep announcing themselves to their contacts, and a founder listens for a moment before it founds anything.
/// </summary>
internal sealed class ClusterJoiner(IReadOnlyList<Address> join, ILogger log, Action<string> stop) : UntypedActor, IWithTimers
{
    /// <summary>Members of every version address it by this path.</summary>
    public const string Name = "doorman";

    private static readonly TimeSpan AnnounceInterval = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan FoundingDelay = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan ComplaintInterval = TimeSpan.FromSeconds(10);

    private readonly Cluster _cluster = Cluster.Get(Context.System);
    private readonly Stopwatch _waiting = Stopwatch.StartNew();
    private List<Address> _contacts = [];
    private bool _joining;

    public ITimerScheduler Timers { get; set; } = null!;

    private bool IsMember => _cluster.State.Members.Any(IsSelf);

    public static string RoleOf(Member member) => member.HasRole(Roles.Node) ? Roles.Node : Roles.Seed;

    public static string StateOf(Member member) => member.Status.ToString().ToLowerInvariant();

    protected override void PreStart()
    {
        _cluster.Subscribe(Self, InitialStateAsEvents, typeof(IMemberEvent), typeof(IReachabilityEvent));
        Timers.StartPeriodicTimer(nameof(Tick), new Tick(), AnnounceInterval);
        _contacts = [.. join.Where(address => address != _cluster.SelfAddress)];
        if (_contacts.Count > 0)
            Join(join);
    }

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Tick when IsMember:
                AnnounceToContacts();
                break;
            case Tick when !_joining && _waiting.Elapsed >= FoundingDelay:
                log.Founding();
                Join([_cluster.SelfAddress]);
                break;
            case Tick when _joining && _waiting.Elapsed >= ComplaintInterval:
                log.StillJoining(string.Join(" or ", _contacts.Select(MemberConfig.HostAndPort)));
                _waiting.Restart();
                break;
            case MemberList list when !list.Members.Contains(_cluster.SelfUniqueAddress.Uid):
                Answer(Sender.Path.Address);
                break;
            case IMemberEvent { Member: var member } change:
                // A member that leaves sees all the others as removed.
                if (IsSelf(member) || change is not MemberRemoved || !_cluster.IsTerminated)
                    Note(member, StateOf(member));
                if (IsSelf(member) && change is MemberDowned or MemberRemoved)
                    stop(Membership.Removed);
                break;
            case ReachabilityEvent change:
                Note(change.Member, change is UnreachableMember ? "unreachable" : "reachable again");
                break;
        }
    }

    private bool IsSelf(Member member) => member.UniqueAddress == _cluster.SelfUniqueAddress;

    private void Note(Member member, string state)
    {
        var (role, address) = (RoleOf(member), member.Address.HostAndPort());
        log.MemberChanged(role, address, state);
    }

    private void Join(IEnumerable<Address> contacts)
    {
        _joining = true;
        _cluster.JoinSeedNodes(contacts);
    }

    private void AnnounceToContacts()
    {
        if (_cluster.SelfMember.Status != State.Up)
            return;

        var list = new MemberList { Members = { _cluster.State.Members.Select(member => (long)member.UniqueAddress.Uid) } };
        foreach (var contact in _contacts)
            Context.ActorSelection(new RootActorPath(contact) / "user" / Name).Tell(list, Self);
    }

    /// <summary>The caller is in a cluster that this member is not in.</summary>
    private void Answer(Address caller)
    {
        var address = caller.HostAndPort();
        if (!IsMember && _contacts.Count == 0 && !_joining)
        {
            log.Rejoining(address);
            _contacts = [caller];
            Join(_contacts);
        }
        else if (IsMember && _cluster.State.Members.Count == 1 && _cluster.SelfMember.Status == State.Up)
        {
            stop($"This member has founded a second cluster beside that of {address}. Restart it, and it will join that one.");
        }
    }

    private sealed record Tick : ILocalMessage;
}
