using System.Runtime.Serialization;
using Akka.Configuration;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Solving;
using Google.Protobuf;
using Microsoft.Data.Sqlite;
using static SQLitePCL.raw;

namespace Cbo.Actors.Storage;

/// <summary>
/// A store in one SQLite file. Only barriers write events, through Akka.Persistence; reading them here needs no actor
/// system, which would take a second to start. Nothing but <see cref="Create"/> creates the file.
/// </summary>
internal sealed class SqliteStore(string path) : IStore
{
    public string Path { get; } = path;

    public Config Persistence
    {
        get
        {
            var database = $"""
                connection-string = "{PluginConnection.Replace(@"\", @"\\").Replace("\"", "\\\"")}"
                provider-name = "{LinqToDB.ProviderName.SQLiteMS}"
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
    }

    private string PluginConnection => ConnectionString(Path, SqliteOpenMode.ReadWrite, pooled: true);

    /// <exception cref="BadInputException">It can't be a file's path.</exception>
    public static SqliteStore At(string location)
    {
        // An address may hold a password, so it is not shown.
        if (location.Contains("://", StringComparison.Ordinal))
            throw new BadInputException("The store must be the path of a file, not an address.");
        if (string.IsNullOrWhiteSpace(location) || location[^1] is '/' or '\\' || Directory.Exists(location))
            throw new BadInputException($"The store must be the path of a file, such as runs.db, not the folder '{location}'.");

        // Every path to one file must lead to the same locks.
        var file = new FileInfo(location);
        var target = file.LinkTarget is null ? null : file.ResolveLinkTarget(returnFinalTarget: true);
        return new SqliteStore((target ?? file).FullName);
    }

    /// <summary>Does nothing to a store that exists.</summary>
    public void Create() => Explaining(() =>
    {
        Directory.CreateDirectory(System.IO.Path.GetDirectoryName(Path) ?? Path);
        using var connection = Open(Path, SqliteOpenMode.ReadWriteCreate);
        if (!SqliteSchema.Exists(connection, Path))
            SqliteSchema.Create(connection);
    });

    public RunRecord? Find(string id) => Use(connection => Read(connection, id));

    /// <summary>Oldest first.</summary>
    public IReadOnlyList<string> RunIds() => Use(connection =>
    {
        using var command = new SqliteCommand(
            "SELECT persistence_id FROM journal WHERE sequence_number = 1 ORDER BY ordering", connection);
        using var rows = command.ExecuteReader();
        var ids = new List<string>();
        while (rows.Read())
        {
            if (RunId.FromPersistenceId(rows.GetString(0)) is { } id)
                ids.Add(id);
        }

        return ids;
    }) ?? [];

    /// <summary>Akka.Persistence would keep the last event as a marker, and the name could not be used afresh.</summary>
    public void Delete(string id) => Use(connection => Execute(
        connection,
        """
        BEGIN IMMEDIATE;
        DELETE FROM snapshot WHERE persistence_id = @key;
        DELETE FROM journal WHERE persistence_id = @key;
        COMMIT;
        """,
        RunId.ToPersistenceId(id)));

    /// <summary>Drops any checkpoints that a kill left to finished runs, and shrinks a file that is mostly free pages.</summary>
    public void Compact()
    {
        const string DropLeftovers = """
            DELETE FROM snapshot WHERE persistence_id IN (SELECT persistence_id FROM journal WHERE manifest = @key
                AND persistence_id IN (SELECT persistence_id FROM snapshot))
            """;
        const string MostlyFree = "SELECT freelist_count > 0.75 * page_count FROM pragma_freelist_count, pragma_page_count";
        try
        {
            Use(connection =>
            {
                Execute(connection, DropLeftovers, ProtocolSerializer.ManifestOf(typeof(Finished)));
                return Execute(connection, MostlyFree) is 1L ? Execute(connection, "VACUUM") : null;
            });
        }
        catch (RunFailedException)
        {
            // Free pages do no harm, and will be used again.
        }
    }

    /// <summary>Closes the plug-ins' idle connections. The last to close folds the write-ahead log into the file.</summary>
    public void Disconnect()
    {
        using var connection = new SqliteConnection(PluginConnection);
        SqliteConnection.ClearPool(connection);
    }

    public string Explain(Exception failure)
    {
        const int UnixDiskFull = 28;
        var cause = failure is UnauthorizedAccessException ? failure : failure.GetBaseException();
        return cause switch
        {
            SqliteException { SqliteErrorCode: SQLITE_FULL } or IOException { HResult: UnixDiskFull } =>
                $"The disk that holds the store {Path} is full. Free some space and try again.",
            SqliteException { SqliteErrorCode: SQLITE_NOTADB } =>
                $"{Path} is not a database. Name another file with --store.",
            SqliteException { SqliteErrorCode: SQLITE_READONLY or SQLITE_CANTOPEN or SQLITE_PERM }
                or UnauthorizedAccessException =>
                $"The store {Path} can't be opened for writing: it or its folder is read-only. "
                + "Name another store with --store, or store nothing with --engine direct.",
            SqliteException { SqliteErrorCode: SQLITE_BUSY } =>
                $"Another program keeps the store {Path} locked. Close that program and try again.",
            SqliteException { SqliteErrorCode: SQLITE_CORRUPT } or InvalidProtocolBufferException or InvalidDataException
                or SerializationException =>
                $"The store {Path} is damaged. Restore it from a copy, or name another store with --store.",
            _ => $"The store {Path} can't be used: {cause.Message.TrimEnd('.')}. Mend that, or name another store with --store.",
        };
    }

    /// <summary>Turns the failures of work on the store's files into messages for the user.</summary>
    public T Explaining<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception e) when (
            e is SqliteException or IOException or UnauthorizedAccessException or InvalidDataException or SerializationException)
        {
            throw new RunFailedException(Explain(e));
        }
    }

    public void Explaining(Action work) => Explaining(() =>
    {
        work();
        return true;
    });

    /// <summary>Skips the events between the first and the last checkpoint, which a long run has thousands of.</summary>
    private static RunRecord? Read(SqliteConnection connection, string id)
    {
        using var command = new SqliteCommand(
            """
            SELECT sequence_number, manifest, message FROM journal WHERE persistence_id = @key AND sequence_number = 1
            UNION ALL
            SELECT sequence_number, manifest, message FROM journal WHERE persistence_id = @key AND sequence_number >= coalesce(
                (SELECT max(sequence_number) FROM journal WHERE persistence_id = @key AND manifest = @checkpointed), 2)
            ORDER BY sequence_number
            """,
            connection);
        command.Parameters.AddWithValue("@key", RunId.ToPersistenceId(id));
        command.Parameters.AddWithValue("@checkpointed", ProtocolSerializer.ManifestOf(typeof(Checkpointed)));
        using var rows = command.ExecuteReader();
        RunRecord? record = null;
        while (rows.Read())
            record = RunRecord.Apply(record, id, ProtocolSerializer.Parse((byte[])rows[2], rows.GetString(1)), rows.GetInt64(0));
        return record;
    }

    private static string ConnectionString(string source, SqliteOpenMode mode, bool pooled) =>
        new SqliteConnectionStringBuilder { DataSource = source, Mode = mode, Pooling = pooled }.ToString();

    private static SqliteConnection Open(string source, SqliteOpenMode mode)
    {
        var connection = new SqliteConnection(ConnectionString(source, mode, pooled: false));
        connection.Open();
        return connection;
    }

    private static object? Execute(SqliteConnection connection, string sql, string key = "")
    {
        using var command = new SqliteCommand(sql, connection);
        command.Parameters.AddWithValue("@key", key);
        return command.ExecuteScalar();
    }

    /// <summary>Gives the default where there is no store yet.</summary>
    private T? Use<T>(Func<SqliteConnection, T> work) => Explaining(() =>
    {
        if (!File.Exists(Path))
            return default;

        try
        {
            return On(Path, SqliteOpenMode.ReadWrite);
        }
        catch (SqliteException e) when (e.SqliteErrorCode is SQLITE_READONLY or SQLITE_CANTOPEN && !File.Exists(Path + "-wal"))
        {
            // A read-only folder has no room for the log's index. Without a log, the file alone is the whole store.
            return On($"file:{Uri.EscapeDataString(Path)}?immutable=1", SqliteOpenMode.ReadOnly);
        }

        T? On(string source, SqliteOpenMode mode)
        {
            using var connection = Open(source, mode);
            return SqliteSchema.Exists(connection, Path) ? work(connection) : default;
        }
    });
}
