using Npgsql;
using static Cbo.Actors.Storage.SqlStore;

namespace Cbo.Actors.Storage;

/// <summary>Advisory locks, which the server lets go when their session ends. 6513263 is "cbo" in ASCII.</summary>
internal static class PostgresLocks
{
    /// <summary>Makes a check and the change that follows from it one step, until the transaction ends.</summary>
    public const string TakeTurn = "SELECT pg_advisory_xact_lock(6513263, 0)";

    public const string Claimants = $"SELECT objid::bigint AS member {Held} AND objsubid = 2 AND classid = 6513264";

    public const string Held = """
        FROM pg_locks WHERE locktype = 'advisory' AND granted
        AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
        """;

    public sealed class Claim(PostgresStore store, int member) : IClusterClaim
    {
        private Session? _session;

        public bool Renew(IReadOnlyCollection<int> members) => store.Explaining(() =>
        {
            var holds = false;
            try
            {
                return holds = _session?.Run("SELECT true") is true || TryTake(members);
            }
            finally
            {
                if (!holds)
                    Dispose();
            }
        });

        public void Dispose()
        {
            _session?.Dispose();
            _session = null;
        }

        private bool TryTake(IReadOnlyCollection<int> members)
        {
            _session = new Session(store.OpenSession());

            // The server drops the claim of a node that is frozen or cut off.
            _session.Run($"SET idle_session_timeout = '8s'; SET idle_in_transaction_session_timeout = '8s'; BEGIN; {TakeTurn}");
            var known = members.Select(uid => (long)(uint)uid).ToArray();
            if (_session.Run($"SELECT 1 FROM ({Claimants}) AS claimants WHERE member <> ALL (@key)", known) is not null)
                return false;

            _session.Run("SELECT pg_advisory_lock_shared(6513264, @key); COMMIT", member);
            return true;
        }
    }

    /// <summary>A connection whose locks end with it.</summary>
    public sealed class Session(NpgsqlConnection connection) : IDisposable
    {
        public bool IsOpen => connection.State == System.Data.ConnectionState.Open;

        public object? Run(string sql, object? key = null) => Scalar(connection, sql, key);

        public void Dispose()
        {
            try
            {
                // Closing frees the locks too, but only some time after it returns.
                if (IsOpen)
                    Run("SELECT pg_advisory_unlock_all()");
            }
            catch (NpgsqlException)
            {
                // The session has ended, and its locks with it.
            }

            connection.Dispose();
        }
    }
}
