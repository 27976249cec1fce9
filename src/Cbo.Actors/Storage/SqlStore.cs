using System.Data.Common;
using System.Runtime.Serialization;
using Akka.Configuration;
using Cbo.Actors.Common;
using Cbo.Actors.Protocol;
using Cbo.Solving;
using Google.Protobuf;

namespace Cbo.Actors.Storage;

/// <summary>
/// The database behind the journal and the snapshot store. Events and checkpoints are written through Akka.Persistence;
/// reading them here needs no actor system, which would take a second to start. Nothing but <see cref="Create"/>
/// creates anything. A failure is a <see cref="RunFailedException"/>.
/// </summary>
internal abstract class SqlStore
{
    /// <summary>Format 2 adds method revisions and blobs, which a program of format 1 would pass over in silence.</summary>
    public const int Format = 2;

    /// <param name="schema">Goes before each table's name.</param>
    protected SqlStore(string schema = "") =>
        (Journal, Snapshots, Blobs) = (schema + "journal", schema + "snapshot", new BlobStore(this));

    public BlobStore Blobs { get; }

    /// <summary>For messages. It holds no secret.</summary>
    public abstract string Name { get; }

    /// <summary>What a user should know before computing in it, if anything.</summary>
    public virtual string? Warning => null;

    /// <summary>Points Akka.Persistence at this database.</summary>
    public abstract Config Persistence { get; }

    private string Journal { get; }

    private string Snapshots { get; }

    /// <exception cref="BadInputException">It is neither a file's path nor a PostgreSQL address.</exception>
    public static SqlStore At(string location) =>
        PostgresAddress.Matches(location) ? new PostgresStore(PostgresAddress.Parse(location)) : SqliteStore.InFile(location);

    /// <summary>Leaves a store that exists as it is. Gives its identity, which no address affects.</summary>
    public abstract string Create();

    /// <summary>
    /// Raises an older store to <see cref="Format"/>, before this program computes in it. The tables and their rows stay.
    /// </summary>
    /// <exception cref="RunFailedException">An older program is computing in it.</exception>
    public abstract void Upgrade();

    public abstract IRunLock LockOf(string id);

    public virtual IEnumerable<string> LockedAmong(IEnumerable<string> ids) => ids.Where(id => LockOf(id).IsHeld);

    /// <summary>A node's claim to the store for its cluster.</summary>
    public abstract IClusterClaim ClaimFor(int member);

    /// <summary>Whether any node holds a claim.</summary>
    public abstract bool HasCluster();

    /// <summary>Says, for the user, why a read or a write failed and what to do.</summary>
    public abstract string Explain(Exception failure);

    /// <summary>Closes idle connections.</summary>
    public abstract void Disconnect();

    /// <summary>Gives unused space back to the system, where the database does not do so itself.</summary>
    public virtual void Shrink()
    {
    }

    /// <summary>The last event of every run, oldest run first.</summary>
    public IReadOnlyList<JournalHead> Heads() => Query(
        $"""
        SELECT head.persistence_id, head.ordering, head.manifest FROM {Journal} AS origin JOIN {Journal} AS head
        ON head.persistence_id = origin.persistence_id
            AND head.sequence_number = (SELECT max(sequence_number) FROM {Journal} WHERE persistence_id = origin.persistence_id)
        WHERE origin.sequence_number = 1 ORDER BY origin.ordering
        """,
        row => new JournalHead(row.GetString(0), row.GetInt64(1), row.GetString(2)));

    /// <summary>Skips what the last checkpoint and the last resumption have made moot, which may be thousands.</summary>
    /// <param name="persistenceIds">At least one.</param>
    public IReadOnlyList<StoredEvent> EventsOf(params string[] persistenceIds) => Query(
        $"""
        WITH wanted (id) AS (VALUES {string.Join(", ", persistenceIds.Select((_, index) => $"({KeyName(index)})"))}),
        marked AS MATERIALIZED (
            SELECT id, {Last<Resumed>()} AS resumed, coalesce({Last<Checkpointed>()}, 1) AS checkpointed FROM wanted)
        SELECT persistence_id, sequence_number, manifest, message FROM marked JOIN {Journal}
            ON persistence_id = id AND sequence_number >= checkpointed
        UNION ALL SELECT persistence_id, sequence_number, manifest, message FROM marked JOIN {Journal}
            ON persistence_id = id AND sequence_number IN (1, resumed) AND sequence_number < checkpointed
        ORDER BY sequence_number
        """,
        ReadEvent,
        persistenceIds);

    /// <summary>A run's events of one kind, evenly thinned to about this many, oldest first. The last is among them.</summary>
    public IReadOnlyList<StoredEvent> Sample<T>(string persistenceId, int count) => Query(
        FormattableString.Invariant($"""
            SELECT persistence_id, sequence_number, manifest, message FROM (
                SELECT *, row_number() OVER (ORDER BY sequence_number) AS place, count(*) OVER () AS total FROM {Journal}
                WHERE persistence_id = @key AND manifest = '{ProtocolSerializer.ManifestOf(typeof(T))}') AS numbered
            WHERE (place - 1) % (total / {count} + 1) = 0 OR place = total ORDER BY sequence_number
            """),
        ReadEvent,
        persistenceId);

    /// <summary>The newest events of one kind, over all runs.</summary>
    public IReadOnlyList<StoredEvent> Latest<T>(int count) => Query(
        FormattableString.Invariant($"""
            SELECT persistence_id, sequence_number, manifest, message FROM {Journal}
            WHERE manifest = @key ORDER BY ordering DESC LIMIT {count}
            """),
        ReadEvent,
        ProtocolSerializer.ManifestOf(typeof(T)));

    /// <summary>The persistence ids that have chunks.</summary>
    public IReadOnlyList<string> ChunkOwners() =>
        Query($"SELECT DISTINCT persistence_id FROM {Snapshots}", row => row.GetString(0));

    /// <summary>In order of their keys.</summary>
    public IReadOnlyList<(long Key, long Bytes)> ChunkSizes(string persistenceId, long after, int count) => Query(
        FormattableString.Invariant($"""
            SELECT sequence_number, length(snapshot) FROM {Snapshots}
            WHERE persistence_id = @key AND sequence_number > {after} ORDER BY sequence_number LIMIT {count}
            """),
        row => (row.GetInt64(0), row.GetInt64(1)),
        persistenceId);

    public IReadOnlyList<(long Key, byte[] Bytes)> Chunks(string persistenceId, long after, long last) => Query(
        FormattableString.Invariant($"""
            SELECT sequence_number, snapshot FROM {Snapshots}
            WHERE persistence_id = @key AND sequence_number > {after} AND sequence_number <= {last} ORDER BY sequence_number
            """),
        row => (row.GetInt64(0), (byte[])row[1]),
        persistenceId);

    /// <summary>In one transaction, and in the form that the snapshot store would give them.</summary>
    public void InsertChunks(string persistenceId, IEnumerable<(long Key, byte[] Bytes)> chunks) => Use(connection =>
    {
        using var transaction = connection.BeginTransaction();
        foreach (var (key, bytes) in chunks)
        {
            using var command = Command(
                connection,
                FormattableString.Invariant($"""
                    INSERT INTO {Snapshots} (persistence_id, sequence_number, created, serializer_id, manifest, snapshot)
                    VALUES (@key, {key}, {DateTime.UtcNow.Ticks}, {ProtocolSerializer.Id},
                        '{ProtocolSerializer.ManifestOf(typeof(SnapshotChunk))}', @bytes)
                    """),
                [persistenceId]);
            AddParameter(command, "@bytes", bytes);
            command.ExecuteNonQuery();
        }

        transaction.Commit();
        return true;
    });

    public void DeleteChunks(string persistenceId) =>
        Execute($"DELETE FROM {Snapshots} WHERE persistence_id = @key", persistenceId);

    /// <summary>Akka.Persistence would keep the last event as a marker, and the name could not be used afresh.</summary>
    public void DeleteEvents(string persistenceId) =>
        Execute($"DELETE FROM {Journal} WHERE persistence_id = @key", persistenceId);

    /// <summary>Turns the failures of work on the store into messages for the user.</summary>
    public T Explaining<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception e) when (IsFailure(e))
        {
            throw new RunFailedException(Explain(e));
        }
    }

    public void Explaining(Action work) => Explaining(() =>
    {
        work();
        return true;
    });

    internal static object? Scalar(DbConnection connection, string sql, object? key = null)
    {
        using var command = Command(connection, sql, key is null ? [] : [key]);
        return command.ExecuteScalar();
    }

    internal object? Execute(string sql, object? key = null) => Use(connection => Scalar(connection, sql, key));

    protected static Config PluginSettings(string provider, string connectionString)
    {
        var database = $"""
            connection-string = "{connectionString.Replace(@"\", @"\\").Replace("\"", "\\\"")}"
            provider-name = "{provider}"
            auto-initialize = false
            """;
        return $$"""
            akka.persistence.journal.sql {
              {{database}}
            }
            akka.persistence.snapshot-store.sql {
              {{database}}
            }
            """;
    }

    internal static RunFailedException NewerFormat(string name, object? format) => new(
        $"The store {name} has format {format}, and this cbo reads formats up to {Format}. "
        + "Upgrade cbo, or name another store with --store.");

    /// <summary>Call it in the transaction that raises the format, when any lock must be an older program's.</summary>
    protected void RequireUnused()
    {
        var open = Heads().Where(head => !head.HasEnded).Select(head => RunId.FromPersistenceId(head.PersistenceId));
        if (HasCluster() || LockedAmong(open.OfType<string>()).Any())
        {
            throw new RunFailedException(
                $"The store {Name} must be upgraded for this version of cbo, but an older cbo is computing in it. "
                + "Stop that program or all its nodes first, or name another store with --store.");
        }
    }

    /// <summary>Gives the default where there is no store yet.</summary>
    protected abstract T? Use<T>(Func<DbConnection, T> work);

    /// <summary>Whether it comes of the database or the way there, and not of a mistake in this program.</summary>
    protected virtual bool IsFailure(Exception e) => e is DbException or IOException or UnauthorizedAccessException
        or InvalidDataException or SerializationException or System.Net.Sockets.SocketException or TimeoutException;

    private static string KeyName(int index) => index == 0 ? "@key" : FormattableString.Invariant($"@key{index}");

    private string Last<T>() => $"""
        (SELECT sequence_number FROM {Journal} WHERE persistence_id = id
            AND manifest = '{ProtocolSerializer.ManifestOf(typeof(T))}' ORDER BY sequence_number DESC LIMIT 1)
        """;

    private static StoredEvent ReadEvent(DbDataReader row) =>
        new(row.GetString(0), row.GetInt64(1), ProtocolSerializer.Parse((byte[])row[3], row.GetString(2)));

    private static DbCommand Command(DbConnection connection, string sql, IEnumerable<object> keys)
    {
        var command = connection.CreateCommand();
        command.CommandText = sql;
        foreach (var (index, key) in keys.Index())
            AddParameter(command, KeyName(index), key);
        return command;
    }

    private static void AddParameter(DbCommand command, string name, object value)
    {
        var parameter = command.CreateParameter();
        (parameter.ParameterName, parameter.Value) = (name, value);
        command.Parameters.Add(parameter);
    }

    private List<T> Query<T>(string sql, Func<DbDataReader, T> read, params string[] keys) => Use(connection =>
    {
        using var command = Command(connection, sql, keys);
        using var rows = command.ExecuteReader();
        var found = new List<T>();
        while (rows.Read())
            found.Add(read(rows));
        return found;
    }) ?? [];
}

/// <param name="Ordering">Differs for every event that the store has ever held.</param>
internal sealed record JournalHead(string PersistenceId, long Ordering, string Manifest)
{
    public bool Is<T>() => Manifest == ProtocolSerializer.ManifestOf(typeof(T));

    public bool HasEnded => Is<Finished>() || Is<Failed>() || Is<Cancelled>();
}

internal sealed record StoredEvent(string PersistenceId, long Sequence, IMessage Event);
