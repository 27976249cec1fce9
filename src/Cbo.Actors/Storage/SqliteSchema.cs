using Cbo.Solving;
using Microsoft.Data.Sqlite;

namespace Cbo.Actors.Storage;

/// <summary>
/// Akka.Persistence.Sql's default tables. They are created here, in one transaction with the format's number, so that
/// a store is either empty or whole, and start-up skips the plug-in's own checks.
/// </summary>
internal static class SqliteSchema
{
    /// <summary>"cbo" in ASCII.</summary>
    private const int ApplicationId = 0x63626F;

    /// <summary>With the usual 4 kB, a large checkpoint spends its time on pages rather than on bytes.</summary>
    private const int PageBytes = 32_768;

    /// <summary>False for an empty database.</summary>
    /// <exception cref="RunFailedException">It is another program's, or of a newer format.</exception>
    public static bool Exists(SqliteConnection connection, string path)
    {
        using var command = connection.CreateCommand();
        command.CommandText = """
            SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master)
            FROM pragma_application_id, pragma_user_version
            """;
        using var row = command.ExecuteReader();
        row.Read();
        return (row.GetInt32(0), row.GetInt32(1), row.GetInt32(2)) switch
        {
            (0, 0, 0) => false,
            (ApplicationId, <= SqlStore.Format, _) => true,
            (ApplicationId, var format, _) => throw SqlStore.NewerFormat(path, format),
            _ => throw new RunFailedException(
                $"{path} is another program's database, not a cbo store. Name another file with --store."),
        };
    }

    public static void Create(SqliteConnection connection)
    {
        using var command = connection.CreateCommand();
        command.CommandText = FormattableString.Invariant($"""
            PRAGMA page_size = {PageBytes};
            PRAGMA journal_mode = WAL;
            BEGIN IMMEDIATE;
            CREATE TABLE IF NOT EXISTS journal (
                ordering INTEGER PRIMARY KEY AUTOINCREMENT,
                deleted BIT NOT NULL,
                persistence_id TEXT NOT NULL,
                sequence_number BIGINT NOT NULL,
                created BIGINT NOT NULL,
                tags TEXT,
                identifier INTEGER,
                manifest TEXT,
                writer_uuid TEXT,
                message BLOB NOT NULL,
                UNIQUE (persistence_id, sequence_number));
            CREATE TABLE IF NOT EXISTS snapshot (
                persistence_id TEXT NOT NULL,
                sequence_number BIGINT NOT NULL,
                created BIGINT NOT NULL,
                serializer_id INTEGER,
                manifest TEXT,
                snapshot BLOB,
                PRIMARY KEY (persistence_id, sequence_number));
            PRAGMA application_id = {ApplicationId};
            PRAGMA user_version = {SqlStore.Format};
            COMMIT;
            """);
        command.ExecuteNonQuery();
    }
}
