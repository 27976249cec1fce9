using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Net.Sockets;

namespace Cbo.Testing;

/// <summary>A PostgreSQL server of a test's own, in a temporary folder and on a free loopback port.</summary>
internal sealed class PostgresServer : IAsyncDisposable
{
    public const string Password = "hunter2-secret";

    private static readonly string? Programs = FindPrograms();
    private static int LastPort = 10_000 + Random.Shared.Next(20_000);

    private readonly string _folder = Directory.CreateTempSubdirectory("cbo-postgres-").FullName;
    private readonly string[] _launcher;
    private int _databases;
    private bool _running;
    private string[] _frozen = [];

    private PostgresServer(string host, string[] launcher) => (Host, _launcher) = (host, launcher);

    /// <summary>Null if tests can run. On CI they always do, so that a missing server fails them.</summary>
    public static string? SkipReason =>
        Programs is null && Environment.GetEnvironmentVariable("CI") != "true" ? "Needs PostgreSQL's server programs." : null;

    public string Host { get; }

    public int Port { get; } = FreePort();

    /// <summary>The address of the server's first database.</summary>
    public string Address => AddressOf("postgres");

    private string Data => Path.Combine(_folder, "data");

    /// <param name="launcher">Goes before each command, to run it in a network namespace that has the host's address.</param>
    public static async Task<PostgresServer> StartAsync(string host = "127.0.0.1", params string[] launcher)
    {
        var server = new PostgresServer(host, launcher);
        try
        {
            await server.CreateAsync();
            await server.RestartAsync();
            return server;
        }
        catch
        {
            await server.DisposeAsync();
            throw;
        }
    }

    /// <summary>From below the range of outgoing connections' ports, so that it stays free over a restart.</summary>
    public static int FreePort()
    {
        while (true)
        {
            using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
            try
            {
                var port = Interlocked.Increment(ref LastPort);
                socket.Bind(new IPEndPoint(IPAddress.Loopback, port));
                return port;
            }
            catch (SocketException e) when (e.SocketErrorCode == SocketError.AddressAlreadyInUse)
            {
                // Try the next.
            }
        }
    }

    /// <summary>Gives the address of a new, empty database.</summary>
    public async Task<string> NewDatabaseAsync()
    {
        var name = FormattableString.Invariant($"test{Interlocked.Increment(ref _databases)}");
        await SqlAsync(Address, $"CREATE DATABASE {name}");
        return AddressOf(name);
    }

    public async Task<string> SqlAsync(string address, string sql) => (await RunAsync("psql", "-XAtc", sql, address)).Trim();

    /// <summary>Counts rows in the first database.</summary>
    /// <param name="rows">What follows FROM.</param>
    public async Task<int> CountAsync(string rows) =>
        int.Parse(await SqlAsync(Address, $"SELECT count(*) FROM {rows}"), CultureInfo.InvariantCulture);

    /// <summary>Stops as a crash would, with no clean shutdown.</summary>
    public async Task StopAsync()
    {
        await RunAsync("pg_ctl", "stop", "-D", Data, "-m", "immediate");
        _running = false;
    }

    public async Task RestartAsync()
    {
        await RunAsync("pg_ctl", "start", "-D", Data, "-l", Path.Combine(_folder, "log"), "-w", "-t", "120");
        _running = true;
    }

    /// <summary>Restarts it with TLS.</summary>
    public async Task UseCertificateAsync(string certificateFile, string keyFile)
    {
        string[] files = [Path.Combine(Data, "server.crt"), Path.Combine(Data, "server.key")];
        string[] owner = Environment.IsPrivilegedProcess ? ["-o", "nobody"] : [];
        await ExecuteAsync(["install", "-m", "600", .. owner, certificateFile, files[0]]);
        await ExecuteAsync(["install", "-m", "600", .. owner, keyFile, files[1]]);
        await File.AppendAllTextAsync(Path.Combine(Data, "postgresql.conf"), "ssl = on\n");
        await StopAsync();
        await RestartAsync();
    }

    /// <summary>Stops all its processes where they are. Connections stay open, and new ones are accepted, in silence.</summary>
    public async Task FreezeAsync()
    {
        _frozen = [File.ReadLines(Path.Combine(Data, "postmaster.pid")).First()];
        await SignalAsync("STOP");
        _frozen = [.. _frozen, .. (await ExecuteAsync(["pgrep", "--parent", _frozen[0]])).Trim().Split('\n')];
        await SignalAsync("STOP");
    }

    public async Task ThawAsync()
    {
        // The parent comes last, since until then no child that has ended gives up its id.
        Array.Reverse(_frozen);
        await SignalAsync("CONT");
        _frozen = [];
    }

    public async ValueTask DisposeAsync()
    {
        if (_frozen.Length > 0)
            await ThawAsync();
        if (_running)
            await StopAsync();
        Directory.Delete(_folder, recursive: true);
    }

    private static string? FindPrograms()
    {
        const string Debian = "/usr/lib/postgresql";
        var versions = Directory.Exists(Debian) ? Directory.GetDirectories(Debian) : [];
        var path = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        return versions.OrderDescending(StringComparer.Ordinal).Select(version => Path.Combine(version, "bin")).Concat(path)
            .FirstOrDefault(folder => File.Exists(Path.Combine(folder, "initdb")));
    }

    private Task<string> SignalAsync(string signal) => ExecuteAsync(["kill", "-s", signal, .. _frozen]);

    private string AddressOf(string database) =>
        string.Create(CultureInfo.InvariantCulture, $"postgres://cbo:{Password}@{Host}:{Port}/{database}");

    private async Task CreateAsync()
    {
        var passwordFile = Path.Combine(_folder, "password");
        await File.WriteAllTextAsync(passwordFile, Password);
        if (Environment.IsPrivilegedProcess)
            await ExecuteAsync(["chown", "-R", "nobody", _folder]);
        await RunAsync(
            "initdb", "-D", Data, "-U", "cbo", "--pwfile", passwordFile,
            "-A", "scram-sha-256", "-E", "UTF8", "--no-locale", "-N");
        await File.AppendAllTextAsync(Path.Combine(Data, "pg_hba.conf"), "host all all samenet scram-sha-256\n");
        await File.AppendAllTextAsync(
            Path.Combine(Data, "postgresql.conf"),
            FormattableString.Invariant($"listen_addresses = '{Host}'\nport = {Port}\nunix_socket_directories = ''\n"));
    }

    /// <summary>PostgreSQL refuses to run as root.</summary>
    private Task<string> RunAsync(string program, params string[] arguments)
    {
        var programs = Programs ?? throw new InvalidOperationException("PostgreSQL's server programs are not installed.");
        string[] user = Environment.IsPrivilegedProcess ? ["setpriv", "--reuid=nobody", "--regid=65534", "--clear-groups"] : [];
        return ExecuteAsync([.. _launcher, .. user, Path.Combine(programs, program), .. arguments]);
    }

    private async Task<string> ExecuteAsync(string[] command)
    {
        using var process = Process.Start(new ProcessStartInfo(command[0], command[1..])
        {
            WorkingDirectory = _folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();
        return process.ExitCode == 0
            ? await output
            : throw new InvalidOperationException($"{string.Join(' ', command)} failed: {await error}{await output}");
    }
}
