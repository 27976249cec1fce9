using System.Diagnostics.CodeAnalysis;
using System.IO.Hashing;
using System.Text;
using Cbo.Actors.Common;
using Cbo.Solving;
using static Cbo.Actors.Storage.PostgresLocks;

namespace Cbo.Actors.Storage;

/// <summary>
/// The run locks of one process, which share one connection. While any is held, a thread looks there for requests to
/// cancel. So it soon learns if the server has ended the session, and then takes the locks again in a new one.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The session is closed when its last lock is released.")]
internal sealed class PostgresRunLocks(PostgresStore store)
{
    private const string Key = "(classid::bigint << 32 | objid::bigint)", HeldRuns = $"{Held} AND objsubid = 1";

    private static readonly TimeSpan WatchInterval = TimeSpan.FromMilliseconds(200);

    private readonly Lock _gate = new();

    /// <summary>The server grants a session its own lock again, so this keeps apart the takers within the process.</summary>
    private readonly Dictionary<string, Taken> _taken = [];

    private Session? _session;
    private bool _isWatched;

    public IRunLock Of(string id) => new RunLock(this, store, id);

    public IEnumerable<string> HeldAmong(IEnumerable<string> ids)
    {
        var held = (store.Execute($"SELECT array(SELECT {Key} {HeldRuns})") as long[] ?? []).ToHashSet();
        return ids.Where(id => held.Contains(KeyOf(id)));
    }

    private static long KeyOf(string id) => (long)(XxHash3.HashToUInt64(Encoding.UTF8.GetBytes(id)) >> 1);

    private Taken? TryTake(string id)
    {
        lock (_gate)
        {
            if (_taken.ContainsKey(id))
                return null;

            var (taken, isReady) = (_taken[id] = new Taken(this, id), false);
            try
            {
                if (!TryLock(Connected(), taken))
                    return null;

                Connected().Run("DELETE FROM cbo.cancel_request WHERE job = @key", id);
                if (!_isWatched)
                    _ = OwnThread.Run(Watch);
                _isWatched = isReady = true;
                return taken;
            }
            finally
            {
                if (!isReady)
                    Release(taken);
            }
        }
    }

    private static bool TryLock(Session session, Taken taken)
    {
        if (session.Run("SELECT pg_backend_pid() WHERE pg_try_advisory_lock(@key)", KeyOf(taken.Id)) is not int process)
            return false;
        (taken.Session, taken.ServerProcess) = (session, process);
        return true;
    }

    private Session Connected()
    {
        if (_session is { IsOpen: true })
            return _session;

        _session?.Dispose();
        _session = new(store.OpenSession());

        // The probes free the locks of a machine that has lost power. A holder that is paused must not be timed out.
        _session.Run("SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 3; SET idle_session_timeout = 0");
        return _session;
    }

    private void Watch()
    {
        while (true)
        {
            Thread.Sleep(WatchInterval);
            lock (_gate)
            {
                if (!(_isWatched = _taken.Count > 0))
                    return;
                Trying(Refresh);
            }
        }
    }

    private void Refresh()
    {
        var session = Connected();
        foreach (var taken in _taken.Values.Where(taken => taken.Session != session && !taken.IsLost))
        {
            // The server may be slow to notice that the former session has ended.
            taken.IsLost = !TryLock(session, taken)
                && session.Run($"SELECT pid {HeldRuns} AND {Key} = @key", KeyOf(taken.Id)) is int holder
                && holder != taken.ServerProcess;
        }

        var cancelled = (string[])session.Run("SELECT array(SELECT job FROM cbo.cancel_request)")!;
        foreach (var taken in _taken.Values)
            taken.CancelRequested = cancelled.Contains(taken.Id);
    }

    private void Release(Taken taken)
    {
        lock (_gate)
        {
            if (_taken.GetValueOrDefault(taken.Id) != taken)
                return;

            _taken.Remove(taken.Id);

            // Ending the session also frees a lock that can't be given back. The others are then taken again.
            if (_taken.Count == 0 || !Trying(Unlock))
            {
                _session?.Dispose();
                _session = null;
            }
        }

        void Unlock()
        {
            if (taken.Session is { IsOpen: true } session)
                session.Run("SELECT pg_advisory_unlock(@key)", KeyOf(taken.Id));
        }
    }

    /// <summary>False if the store fails, which the run's barrier finds out and reports too.</summary>
    private bool Trying(Action work)
    {
        try
        {
            store.Explaining(work);
            return true;
        }
        catch (RunFailedException)
        {
            return false;
        }
    }

    private sealed class RunLock(PostgresRunLocks locks, PostgresStore store, string id) : IRunLock
    {
        public bool IsHeld => locks.HeldAmong([id]).Any();

        public ITakenLock? TryTake() => locks.TryTake(id);

        public void RequestCancel() => store.Execute("INSERT INTO cbo.cancel_request VALUES (@key) ON CONFLICT DO NOTHING", id);
    }

    private sealed class Taken(PostgresRunLocks locks, string id) : ITakenLock
    {
        public string Id => id;

        /// <summary>The one in which it was last granted.</summary>
        public Session? Session { get; set; }

        public int ServerProcess { get; set; }

        public bool CancelRequested { get; set; }

        public bool IsLost { get; set; }

        public void Dispose() => locks.Release(this);
    }
}
