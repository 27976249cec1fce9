using System.Diagnostics;
using Cbo.Actors.Storage;
using Cbo.Solving;

namespace Cbo.Actors.Clustering;

/// <summary>
/// Holds a node's claim to its store, and stops the node if the store is not its cluster's or is another cluster's.
/// It has a thread of its own, since a claim that is renewed late lapses.
/// </summary>
internal sealed class StoreMonitor : IAsyncDisposable
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan JoiningInterval = TimeSpan.FromMilliseconds(50);

    /// <summary>Longer than the claim of a dead or frozen node lasts.</summary>
    private static readonly TimeSpan ConflictTimeout = TimeSpan.FromSeconds(12);

    private readonly Membership _membership;
    private readonly SqlStore _store;
    private readonly string _storeRole;
    private readonly string _workRole;
    private readonly CancellationTokenSource _ending = new();
    private readonly Stopwatch _conflict = new();
    private readonly Task _watching;
    private volatile string? _notReadyReason = "This node has not joined a cluster yet.";
    private bool _wasAway;

    public StoreMonitor(Membership membership, SqlStore store, string storeRole, string workRole)
    {
        (_membership, _store, _storeRole, _workRole) = (membership, store, storeRole, workRole);
        _watching = Task.Factory.StartNew(Watch, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    /// <summary>Null while the node holds its claim.</summary>
    public string? NotReadyReason => _notReadyReason;

    public async ValueTask DisposeAsync()
    {
        await _ending.CancelAsync();
        await _watching;
        _ending.Dispose();
    }

    private void Watch()
    {
        using var claim = _store.ClaimFor(unchecked((int)_membership.Cluster.SelfUniqueAddress.Uid));
        while (!_membership.IsUp)
        {
            if (_ending.Token.WaitHandle.WaitOne(JoiningInterval))
                return;
        }

        do
            _notReadyReason = Check(claim);
        while (!_ending.Token.WaitHandle.WaitOne(Interval) && !_membership.Stopped.IsCompleted);
    }

    private string? Check(IClusterClaim claim)
    {
        var (self, members) = (_membership.Cluster.SelfMember, _membership.Cluster.State.Members);
        var oldest = members.Where(member => member.HasRole(Roles.Node) && member.Status == Akka.Cluster.MemberStatus.Up)
            .Order(Akka.Cluster.Member.AgeOrdering).FirstOrDefault(self);
        if (!oldest.HasRole(_storeRole))
        {
            return Refuse($"This node's store, {_store.Name}, is not that of the node {oldest.Address.HostAndPort()}. "
                + "All nodes of a cluster need the same PostgreSQL database.");
        }

        if (!oldest.HasRole(_workRole))
        {
            return Refuse($"This node has another revision of the methods than the node {oldest.Address.HostAndPort()}. "
                + "Stop all nodes, and start them with one version.");
        }

        try
        {
            var holds = claim.Renew([.. members.Select(member => unchecked((int)member.UniqueAddress.Uid))]);
            if (_wasAway)
                _membership.Log.StoreBack();
            _wasAway = false;
            if (holds)
            {
                _conflict.Reset();
                return null;
            }

            _conflict.Start();
            var conflict = _store is PostgresStore
                ? $"Another cluster is using the store {_store.Name}. Join it with --join, or name another store."
                : $"Another node is using the store {_store.Name}. Name another store, or give both nodes one in PostgreSQL.";
            return _conflict.Elapsed < ConflictTimeout ? conflict : Refuse(conflict);
        }
        catch (RunFailedException e)
        {
            if (!_wasAway)
                _membership.Log.StoreAway(e.Message);
            _wasAway = true;
            _conflict.Reset();
            return e.Message;
        }
    }

    private string Refuse(string reason)
    {
        _membership.Stop(reason);
        return reason;
    }
}
