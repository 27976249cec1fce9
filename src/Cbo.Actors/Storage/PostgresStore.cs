using System.Data.Common;
using System.Runtime.Serialization;
using System.Security.Authentication;
using System.Security.Cryptography;
using Akka.Configuration;
using Cbo.Actors.Common;
using Google.Protobuf;
using Npgsql;

namespace Cbo.Actors.Storage;

/// <summary>A store in the schema "cbo" of a PostgreSQL database. Names carry it, since poolers drop a search path.</summary>
internal sealed class PostgresStore : SqlStore
{
    /// <summary>Of one process: the two pools, one for its runs' locks and one for a node's claim.</summary>
    public const int MaxConnections = OwnConnections + PluginConnections + 2;

    private const int OwnConnections = 3, PluginConnections = 2;

    /// <summary>
    /// Akka.Persistence.Sql's default tables. An event's tag is its run's time of submission, so the foreign key refuses
    /// what a stale barrier writes after its run was deleted, even if the name is in use again.
    /// </summary>
    private static readonly string Schema = FormattableString.Invariant($"""
        CREATE TABLE cbo.journal (
            ordering bigserial PRIMARY KEY,
            deleted boolean NOT NULL,
            persistence_id text NOT NULL,
            sequence_number bigint NOT NULL,
            created bigint NOT NULL,
            tags text NOT NULL,
            identifier integer,
            manifest text,
            writer_uuid text,
            message bytea NOT NULL,
            origin bigint NOT NULL DEFAULT 1,
            UNIQUE (persistence_id, sequence_number),
            UNIQUE (persistence_id, sequence_number, tags),
            FOREIGN KEY (persistence_id, origin, tags)
                REFERENCES cbo.journal (persistence_id, sequence_number, tags) ON DELETE CASCADE);
        CREATE INDEX ON cbo.journal (ordering) WHERE sequence_number = 1;
        CREATE INDEX ON cbo.journal (persistence_id, origin);
        CREATE TABLE cbo.snapshot (
            persistence_id text NOT NULL,
            sequence_number bigint NOT NULL,
            created bigint NOT NULL,
            serializer_id integer,
            manifest text,
            snapshot bytea,
            PRIMARY KEY (persistence_id, sequence_number));
        ALTER TABLE cbo.snapshot ALTER snapshot SET STORAGE EXTERNAL;
        CREATE TABLE cbo.cancel_request (job text PRIMARY KEY);
        CREATE TABLE cbo.store (format integer NOT NULL, id uuid NOT NULL);
        INSERT INTO cbo.store VALUES ({Format}, gen_random_uuid());
        """);

    private readonly string _pooled;
    private readonly string _session;
    private readonly string _patient;
    private readonly PostgresRunLocks _locks;
    private readonly Lock _upgrading = new();
    private volatile bool _exists;

    public PostgresStore(NpgsqlConnectionStringBuilder settings)
        : base(schema: "cbo.")
    {
        var hosts = settings.Host!.Contains(',') ? settings.Host : $"{settings.Host}:{settings.Port}";
        (Name, _locks) = ($"postgres://{hosts}/{settings.Database}", new(this));
        (settings.CommandTimeout, settings.MaxPoolSize) = (60, OwnConnections);
        _pooled = settings.ToString();
        _patient = new NpgsqlConnectionStringBuilder(_pooled) { CommandTimeout = 120, MaxPoolSize = PluginConnections }
            .ToString();
        _session = new NpgsqlConnectionStringBuilder(_pooled) { Pooling = false, CommandTimeout = 10 }.ToString();
    }

    public override string Name { get; }

    public override Config Persistence => PluginSettings(LinqToDB.ProviderName.PostgreSQL95, _patient).WithFallback("""
        akka.persistence.journal.sql.default.schema-name = cbo
        akka.persistence.snapshot-store.sql.default.schema-name = cbo
        """);

    public override string Create() => Explaining(() =>
    {
        using var connection = Open(_pooled);
        if (!Exists(connection))
        {
            using var transaction = connection.BeginTransaction();
            Scalar(connection, PostgresLocks.TakeTurn);

            // IF NOT EXISTS would still demand the right to create schemas, which the owner of this one may lack.
            if (Scalar(connection, "SELECT 1 FROM pg_namespace WHERE nspname = 'cbo'") is null)
                Scalar(connection, "CREATE SCHEMA cbo");
            if (!Exists(connection))
                Scalar(connection, Schema);
            transaction.Commit();
        }

        return $"{Scalar(connection, "SELECT id FROM cbo.store"):N}";
    });

    public override void Upgrade()
    {
        // Each upgrade needs a second connection, which others that wait for their turn must not use up.
        lock (_upgrading)
            Use(RaiseFormat);
    }

    /// <summary>False while the server is away or starting. A server that answers with a refusal counts as there.</summary>
    public bool Answers()
    {
        try
        {
            Open(_pooled).Dispose();
            return true;
        }
        catch (Exception e) when (IsFailure(e))
        {
            return e is PostgresException { IsTransient: false } || IsOfCertificates(e);
        }
    }

    public override IRunLock LockOf(string id) => _locks.Of(id);

    public override IEnumerable<string> LockedAmong(IEnumerable<string> ids) => _locks.HeldAmong(ids);

    public override IClusterClaim ClaimFor(int member) => new PostgresLocks.Claim(this, member);

    public override bool HasCluster() => Execute($"SELECT EXISTS ({PostgresLocks.Claimants})") is true;

    /// <summary>A connection of its own, for locks that last as long as it does.</summary>
    public NpgsqlConnection OpenSession() => Open(_session);

    public override void Disconnect()
    {
        foreach (var pool in new[] { _pooled, _patient })
        {
            using var connection = new NpgsqlConnection(pool);
            NpgsqlConnection.ClearPool(connection);
        }
    }

    public override string Explain(Exception failure) => failure.RootCause() switch
    {
        PostgresException { SqlState: PostgresErrorCodes.DiskFull } =>
            $"The disk that holds the store {Name} is full. Free some space and try again.",
        PostgresException { SqlState: PostgresErrorCodes.TooManyConnections } refusal =>
            $"The store {Name} refused: {refusal.MessageText.TrimEnd('.')}. Allow {MaxConnections} for each node or command.",
        PostgresException refusal => $"The store {Name} refused: {refusal.MessageText.TrimEnd('.')}.",
        var cause when IsOfCertificates(failure) =>
            $"No trusted connection to the store {Name} can be made: {cause.Message.TrimEnd('.')}. "
            + "Check the address's sslmode and sslrootcert, and that the server's certificate names this host.",
        TimeoutException =>
            $"The store {Name} did not answer in time. It may be out of reach, overloaded, or waiting for another's lock.",
        NpgsqlException { IsTransient: false } refusal => $"The store {Name} can't be used: {refusal.Message.TrimEnd('.')}.",
        InvalidProtocolBufferException or InvalidDataException or SerializationException =>
            $"The store {Name} is damaged. Restore it from a copy, or name another store with --store.",
        var cause => $"The store {Name} can't be reached: {cause.Message.TrimEnd('.')}. Check that PostgreSQL is running there.",
    };

    protected override T? Use<T>(Func<DbConnection, T> work) where T : default => Explaining(() =>
    {
        using var connection = Open(_pooled);
        return _exists || (_exists = Exists(connection)) ? work(connection) : default;
    });

    protected override bool IsFailure(Exception e) => base.IsFailure(e) || IsOfCertificates(e);

    private static bool IsOfCertificates(Exception? e) =>
        e is AuthenticationException or CryptographicException or FileNotFoundException or DirectoryNotFoundException
        || (e is not null && IsOfCertificates(e.InnerException));

    private static NpgsqlConnection Open(string connectionString)
    {
        var connection = new NpgsqlConnection(connectionString);
        connection.Open();
        return connection;
    }

    private bool RaiseFormat(DbConnection connection)
    {
        if (Scalar(connection, "SELECT format FROM cbo.store") is Format)
            return false;

        // The turn keeps any node from claiming the store meanwhile.
        using var transaction = connection.BeginTransaction();
        Scalar(connection, PostgresLocks.TakeTurn);
        if (Scalar(connection, "SELECT format FROM cbo.store") is not Format && Exists(connection))
        {
            RequireUnused();
            Scalar(connection, "UPDATE cbo.store SET format = @key", Format);
        }

        transaction.Commit();
        return true;
    }

    private bool Exists(DbConnection connection)
    {
        if (Scalar(connection, "SELECT 1 FROM pg_tables WHERE schemaname = 'cbo' AND tablename = 'store'") is null)
            return false;
        var format = Scalar(connection, "SELECT format FROM cbo.store");
        return format is <= Format ? true : throw NewerFormat(Name, format);
    }
}
