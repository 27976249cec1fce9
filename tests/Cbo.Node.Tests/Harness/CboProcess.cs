using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;

namespace Cbo.Node.Tests.Harness;

/// <summary>A real <c>cbo</c> process, which a test can watch, signal and kill. Disposing of it leaves nothing running.</summary>
internal sealed class CboProcess : IAsyncDisposable
{
    private readonly Process _process;
    private readonly StringBuilder _error = new();
    private readonly Task<string> _out;
    private readonly Task _errorRead;

    /// <param name="launcher">Goes before the command, and must replace itself with it.</param>
    public CboProcess(
        string folder, IEnumerable<string> arguments, IReadOnlyDictionary<string, string> environment, params string[] launcher)
    {
        // Under a background compiled SIGINT is ignored, and a child would inherit that.
        launcher = OperatingSystem.IsLinux() ? [.. launcher, "env", "--default-signal=INT"] : launcher;
        var dotnet = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        string[] command = [.. launcher, dotnet, Path.Combine(AppContext.BaseDirectory, "cbo.dll"), .. arguments];
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardOutputEncoding = Encoding.UTF8,
            StandardErrorEncoding = Encoding.UTF8,
        };

        // A developer's own store must never be touched.
        foreach (var name in start.Environment.Keys.Where(name => name.StartsWith("CBO_", StringComparison.Ordinal)).ToList())
            start.Environment.Remove(name);
        foreach (var (name, value) in environment)
            start.Environment[name] = value;

        _process = Process.Start(start)!;
        _out = _process.StandardOutput.ReadToEndAsync();
        _errorRead = ReadErrorAsync();
    }

    public TimeSpan ProcessorTime => _process.TotalProcessorTime;

    /// <summary>Standard error so far.</summary>
    public string Error
    {
        get
        {
            lock (_error)
                return _error.ToString();
        }
    }

    /// <summary>The files that the process has mapped, its assemblies among them. Linux only.</summary>
    public string MemoryMap => File.ReadAllText($"/proc/{_process.Id}/maps");

    public Task SaysAsync(string text) => WhileAliveAsync(() => Task.FromResult(Error.Contains(text)), $"'{text}'");

    /// <summary>Waits for a condition, and fails at once if the process ends without it.</summary>
    public Task WhileAliveAsync(Func<Task<bool>> condition, string awaited) => Eventually.Holds(
        async () =>
        {
            var hadEnded = _errorRead.IsCompleted;
            var holds = await condition();
            Assert.True(holds || !hadEnded, $"The process ended before {awaited}. It said: {Error}");
            return holds;
        },
        () => $"{awaited}. The process said: {Error}");

    /// <summary>Where a node serves its API, once it does.</summary>
    public async Task<string> UrlAsync()
    {
        var announcement = new Regex(@"Serving the API at (\S+)\n");
        await WhileAliveAsync(() => Task.FromResult(announcement.IsMatch(Error)), "it served the API");
        return announcement.Match(Error).Groups[1].Value;
    }

    public void Send(Signal signal)
    {
        if (Kill(_process.Id, (int)signal) != 0)
            throw new Win32Exception(Marshal.GetLastPInvokeError());
    }

    /// <summary>As kill -9 does.</summary>
    public Task<Outcome> KillAsync()
    {
        _process.Kill();
        return ExitAsync();
    }

    public async Task<Outcome> ExitAsync()
    {
        await Task.WhenAll(_process.WaitForExitAsync(), _out, _errorRead).WaitAsync(Eventually.Patience);
        return new(_process.ExitCode, await _out, Error);
    }

    public async ValueTask DisposeAsync()
    {
        await KillAsync();
        _process.Dispose();
    }

    [DllImport("libc", EntryPoint = "kill", SetLastError = true)]
    private static extern int Kill(int process, int signal);

    private async Task ReadErrorAsync()
    {
        var buffer = new char[4096];
        while (await _process.StandardError.ReadAsync(buffer) is > 0 and var count)
        {
            lock (_error)
                _error.Append(buffer, 0, count);
        }
    }
}

/// <summary>With Linux's numbers.</summary>
public enum Signal
{
    Interrupt = 2,
    Kill = 9,
    Terminate = 15,
}
