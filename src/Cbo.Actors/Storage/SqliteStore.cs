using System.Data.Common;
using System.Runtime.Serialization;
using System.Text.RegularExpressions;
using Akka.Configuration;
using Cbo.Actors.Common;
using Google.Protobuf;
using Microsoft.Data.Sqlite;
using static SQLitePCL.raw;

namespace Cbo.Actors.Storage;

/// <summary>A store in one SQLite file.</summary>
internal partial class SqliteStore(string path) : SqlStore
{
    /// <summary>No run can have this name.</summary>
    private const string NodeLock = "/node";

    /// <summary>With less than this left, a failure to write is put down to the disk being full.</summary>
    private const long LeastFreeBytes = 1 << 20;

    public string Path { get; } = path;

    public override string Name => Path;

    public override Config Persistence => PluginSettings(LinqToDB.ProviderName.SQLiteMS, PluginConnection);

    public override string? Warning => IsOnNetwork
        ? $"The store {Path} is on a network file system, where SQLite can't keep it safe from damage. "
            + "Name a file on a local disk, or a PostgreSQL database, with --store."
        : null;

    private bool IsOnNetwork =>
        Path.StartsWith(@"\\", StringComparison.Ordinal) || OfDrive(drive => drive.DriveType == DriveType.Network);

    private bool IsDiskFull => OfDrive(drive => drive.AvailableFreeSpace < LeastFreeBytes);

    private string PluginConnection => ConnectionString(Path, SqliteOpenMode.ReadWrite, pooled: true);

    /// <exception cref="BadInputException">It can't be a file's path.</exception>
    public static SqliteStore InFile(string location)
    {
        // It may hold a password, so it is not shown.
        if (AddressOrConnectionString().IsMatch(location))
            throw new BadInputException("The store must be the path of a file, or an address that starts with postgres://.");
        if (string.IsNullOrWhiteSpace(location) || location[^1] is '/' or '\\' || Directory.Exists(location))
            throw new BadInputException($"The store must be the path of a file, such as runs.db, not the folder '{location}'.");

        // Every path to one file must lead to the same locks.
        var file = new FileInfo(location);
        var target = file.LinkTarget is null ? null : file.ResolveLinkTarget(returnFinalTarget: true);
        return new SqliteStore((target ?? file).FullName);
    }

    public override string Create() => Explaining(() =>
    {
        Directory.CreateDirectory(System.IO.Path.GetDirectoryName(Path) ?? Path);
        using var connection = Open(Path, SqliteOpenMode.ReadWriteCreate);
        if (!SqliteSchema.Exists(connection, Path))
            SqliteSchema.Create(connection);

        // No other node can share the file, so none may take it for its own.
        return $"{Guid.NewGuid():N}";
    });

    public override void Upgrade() => Use(connection =>
    {
        bool IsOlder() => Scalar(connection, "PRAGMA user_version") is < (long)Format;
        if (!IsOlder())
            return false;

        using var transaction = connection.BeginTransaction();
        if (IsOlder())
        {
            RequireUnused();
            Scalar(connection, FormattableString.Invariant($"PRAGMA user_version = {Format}"));
        }

        transaction.Commit();
        return true;
    });

    public override IRunLock LockOf(string id) => new FileLock(Path, id);

    public override IClusterClaim ClaimFor(int member) => new Claim(this);

    public override bool HasCluster() => Explaining(() => LockOf(NodeLock).IsHeld);

    public override void Shrink()
    {
        if (Execute("SELECT freelist_count > 0.75 * page_count FROM pragma_freelist_count, pragma_page_count") is 1L)
            Execute("VACUUM");
    }

    /// <summary>Closes the plug-ins' idle connections. The last to close folds the write-ahead log into the file.</summary>
    public override void Disconnect()
    {
        using var connection = new SqliteConnection(PluginConnection);
        SqliteConnection.ClearPool(connection);
    }

    public override string Explain(Exception failure)
    {
        const int UnixDiskFull = 28;
        var cause = failure is UnauthorizedAccessException ? failure : failure.RootCause();
        var full = $"The disk that holds the store {Path} is full. Free some space and try again.";
        return cause switch
        {
            SqliteException { SqliteErrorCode: SQLITE_FULL } or IOException { HResult: UnixDiskFull } => full,

            // SQLite says so only of the file and its log, and not of the log's index.
            SqliteException { SqliteErrorCode: SQLITE_IOERR or SQLITE_CANTOPEN } when IsDiskFull => full,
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

    [GeneratedRegex(@"://|(^|[;\s])(host|server|data source|dbname|database|password|pwd)\s*=", RegexOptions.IgnoreCase)]
    private static partial Regex AddressOrConnectionString();

    private static string ConnectionString(string source, SqliteOpenMode mode, bool pooled) =>
        new SqliteConnectionStringBuilder { DataSource = source, Mode = mode, Pooling = pooled }.ToString();

    private static SqliteConnection Open(string source, SqliteOpenMode mode)
    {
        var connection = new SqliteConnection(ConnectionString(source, mode, pooled: false));
        connection.Open();
        return connection;
    }

    protected override T? Use<T>(Func<DbConnection, T> work) where T : default => Explaining(() =>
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
        catch (SqliteException e) when (e.SqliteExtendedErrorCode is SQLITE_IOERR_SHMOPEN or SQLITE_IOERR_SHMSIZE)
        {
            // A full disk has no room for the log's index. A connection that has the file to itself keeps that in memory.
            return On(Path, SqliteOpenMode.ReadWrite, isExclusive: true);
        }

        T? On(string source, SqliteOpenMode mode, bool isExclusive = false)
        {
            using var connection = Open(source, mode);
            if (isExclusive)
                Scalar(connection, "PRAGMA locking_mode = EXCLUSIVE");
            return SqliteSchema.Exists(connection, Path) ? work(connection) : default;
        }
    });

    /// <summary>False if the system can't tell. The store's folder need not exist yet.</summary>
    private bool OfDrive(Func<DriveInfo, bool> holds)
    {
        var folder = new FileInfo(Path).Directory;
        while (folder is { Exists: false })
            folder = folder.Parent;
        try
        {
            return folder is not null && holds(new DriveInfo(folder.FullName));
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return false;
        }
    }

    private sealed class Claim(SqliteStore store) : IClusterClaim
    {
        private IDisposable? _held;

        public bool Renew(IReadOnlyCollection<int> members) =>
            (_held ??= store.Explaining(store.LockOf(NodeLock).TryTake)) is not null;

        public void Dispose() => _held?.Dispose();
    }
}
