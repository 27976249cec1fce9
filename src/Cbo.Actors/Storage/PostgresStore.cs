using System.Data.Common;
using System.Runtime.Serialization;
using Akka.Configuration;
using Cbo.Actors.Common;
using Google.Protobuf;
using Npgsql;

namespace Cbo.Actors.Storage;

/// <summary>A store in the schema "cbo" of a PostgreSQL database.</summary>
internal sealed class PostgresStore : SqlStore
{
    /// <summary>
    /// Akka.Persistence.Sql's default tables. An event's tag is its run's time of submission, so the foreign key refuses
    /// what a stale barrier writes after its run was deleted, even if the name is in use again.
    /// </summary>
    private static readonly string Schema = FormattableString.Invariant($"""
        CREATE SCHEMA IF NOT EXISTS cbo;
        CREATE TABLE journal (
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
                REFERENCES journal (persistence_id, sequence_number, tags) ON DELETE CASCADE);
        CREATE INDEX ON journal (ordering) WHERE sequence_number = 1;
        CREATE INDEX ON journal (persistence_id, origin);
        CREATE TABLE snapshot (
            persistence_id text NOT NULL,
            sequence_number bigint NOT NULL,
            created bigint NOT NULL,
            serializer_id integer,
            manifest text,
            snapshot bytea,
            PRIMARY KEY (persistence_id, sequence_number));
        ALTER TABLE snapshot ALTER snapshot SET STORAGE EXTERNAL;
        CREATE TABLE cancel_request (job text PRIMARY KEY);
        CREATE TABLE store (format integer NOT NULL, id uuid NOT NULL);
        INSERT INTO store VALUES ({Format}, gen_random_uuid());
        """);

    private readonly string _pooled;
    private readonly string _session;
    private readonly string _patient;
    private volatile bool _exists;

    public PostgresStore(NpgsqlConnectionStringBuilder settings)
    {
        Name = FormattableString.Invariant($"postgres://{settings.Host}:{settings.Port}/{settings.Database}");
        (settings.SearchPath, settings.ApplicationName, settings.GssEncryptionMode) = ("cbo", "cbo", GssEncryptionMode.Disable);
        (settings.Timeout, settings.CommandTimeout, settings.MaxPoolSize) = (10, 60, 8);
        _pooled = settings.ToString();
        _patient = new NpgsqlConnectionStringBuilder(_pooled) { CommandTimeout = 120 }.ToString();
        _session = new NpgsqlConnectionStringBuilder(_pooled) { Pooling = false, CommandTimeout = 10 }.ToString();
    }

    public override string Name { get; }

    public override Config Persistence => PluginSettings(LinqToDB.ProviderName.PostgreSQL95, _patient);

    public override string Create() => Explaining(() =>
    {
        using var connection = Open(_pooled);
        if (!Exists(connection))
        {
            using var transaction = connection.BeginTransaction();
            Scalar(connection, PostgresLocks.TakeTurn);
            if (!Exists(connection))
                Scalar(connection, Schema);
            transaction.Commit();
        }

        return $"{Scalar(connection, "SELECT id FROM store"):N}";
    });

    public override void Upgrade() => Use(connection =>
    {
        if (Scalar(connection, "SELECT format FROM store") is Format)
            return false;

        // The turn keeps any node from claiming the store meanwhile.
        using var transaction = connection.BeginTransaction();
        Scalar(connection, PostgresLocks.TakeTurn);
        if (Scalar(connection, "SELECT format FROM store") is not Format && Exists(connection))
        {
            RequireUnused();
            Scalar(connection, "UPDATE store SET format = @key", Format);
        }

        transaction.Commit();
        return true;
    });

    /// <summary>False while the server is away or starting. A server that answers with a refusal counts as there.</summary>
    public bool Answers()
    {
        try
        {
            Open(_pooled).Dispose();
            return true;
        }
        catch (Exception e) when (e is NpgsqlException or System.Net.Sockets.SocketException)
        {
            return e is PostgresException { IsTransient: false };
        }
    }

    public override IRunLock LockOf(string id) => new PostgresLocks.RunLock(this, id);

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
        PostgresException { IsTransient: false } refusal => $"The store {Name} refused: {refusal.MessageText.TrimEnd('.')}.",
        InvalidProtocolBufferException or InvalidDataException or SerializationException =>
            $"The store {Name} is damaged. Restore it from a copy, or name another store with --store.",
        var cause => $"The store {Name} can't be reached: {cause.Message.TrimEnd('.')}. Check that PostgreSQL is running there.",
    };

    protected override T? Use<T>(Func<DbConnection, T> work) where T : default => Explaining(() =>
    {
        using var connection = Open(_pooled);
        return _exists || (_exists = Exists(connection)) ? work(connection) : default;
    });

    private static NpgsqlConnection Open(string connectionString)
    {
        var connection = new NpgsqlConnection(connectionString);
        connection.Open();
        return connection;
    }

    private bool Exists(DbConnection connection)
    {
        if (Scalar(connection, "SELECT 1 FROM pg_tables WHERE schemaname = 'cbo' AND tablename = 'store'") is null)
            return false;
        var format = Scalar(connection, "SELECT format FROM cbo.store");
        return format is <= Format ? true : throw NewerFormat(Name, format);
    }
}
