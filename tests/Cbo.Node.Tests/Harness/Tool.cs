using System.Diagnostics;
using System.Net.Sockets;

namespace Cbo.Node.Tests.Harness;

/// <summary>Another's program that a test runs, to its end or as a server. Disposing of it ends it.</summary>
internal sealed class Tool : IAsyncDisposable
{
    private readonly Process _process;
    private readonly Task<string> _out, _error;

    private Tool(string[] command, IEnumerable<(string Name, string Value)> environment)
    {
        var start = new ProcessStartInfo(Find(command[0]) ?? command[0], command[1..]);
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        foreach (var (name, value) in environment)
            start.Environment[name] = value;
        _process = Process.Start(start)!;
        (_out, _error) = (_process.StandardOutput.ReadToEndAsync(), _process.StandardError.ReadToEndAsync());
    }

    /// <summary>Debian keeps servers out of an ordinary user's PATH.</summary>
    public static string? Find(string name) => (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
        .Append("/usr/sbin").Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists);

    public static async Task<Outcome> RunAsync(string[] command, params (string Name, string Value)[] environment)
    {
        await using var tool = new Tool(command, environment);
        return await tool.ExitAsync();
    }

    /// <summary>Returns once it listens on this port of loopback.</summary>
    public static async Task<Tool> ServeAsync(int port, params string[] command)
    {
        var server = new Tool(command, []);
        await Eventually.Holds(
            async () =>
            {
                if (server._process.HasExited)
                    Assert.Fail($"{command[0]} ended: {(await server.ExitAsync()).Error}");
                using var client = new TcpClient();
                await client.ConnectAsync("127.0.0.1", port).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                return client.Connected;
            },
            () => $"{command[0]} to listen");
        return server;
    }

    public async ValueTask DisposeAsync()
    {
        _process.Kill(entireProcessTree: true);
        await ExitAsync();
        _process.Dispose();
    }

    private async Task<Outcome> ExitAsync()
    {
        await _process.WaitForExitAsync().WaitAsync(Eventually.Patience);
        return new(_process.ExitCode, await _out, await _error);
    }
}

/// <summary>A test that runs a <see cref="Tool"/>. It is skipped where it can't, except on CI, where it then fails.</summary>
public sealed class ToolFactAttribute : FactAttribute
{
    public ToolFactAttribute(string program, bool asRoot = false)
    {
        (Program, AsRoot) = (program, asRoot);
        Skip = Environment.GetEnvironmentVariable("CI") == "true" ? null
            : !OperatingSystem.IsLinux() || Tool.Find(program) is null ? $"Needs Linux and {program}."
            : asRoot && !Environment.IsPrivilegedProcess ? "Needs root."
            : null;
    }

    public string Program { get; }

    public bool AsRoot { get; }
}
