using System.Collections.Concurrent;
using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Cbo.Testing;

/// <summary>A node or a seed as a real process, which can be signalled and started again at the same address.</summary>
/// <param name="url">Of its API. A seed has none.</param>
internal sealed class MemberProcess(string[] command, string address, string? url, ConcurrentQueue<string> log) : IAsyncDisposable
{
    // Linux's numbers.
    private const int SigTerm = 15, SigCont = 18, SigStop = 19;

    private readonly CancellationTokenSource _ending = new();
    private Process? _process;
    private Task _supervision = Task.CompletedTask;

    public string Address => address;

    public string Url => url ?? throw new InvalidOperationException("A seed has no API.");

    public bool IsRunning => _process is { HasExited: false };

    public long PeakBytes
    {
        get
        {
            Process.Refresh();
            return Process.PeakWorkingSet64;
        }
    }

    private Process Process => _process ?? throw new InvalidOperationException("The member was never started.");

    /// <summary>Without the settings of whoever runs the tests, whose own store must never be touched.</summary>
    public static ProcessStartInfo StartInfo(string[] command)
    {
        var start = new ProcessStartInfo(command[0], command[1..]);
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        foreach (var name in start.Environment.Keys.Where(name => name.StartsWith("CBO_", StringComparison.Ordinal)).ToList())
            start.Environment.Remove(name);
        return start;
    }

    public void Start()
    {
        var process = Process.Start(StartInfo(command))!;
        process.ErrorDataReceived += (_, line) => log.Enqueue($"{address} {line.Data ?? "has ended."}");
        process.BeginErrorReadLine();
        _process = process;
    }

    /// <summary>From now on it is started again whenever it ends, as systemd or Kubernetes would do.</summary>
    public void Supervise() => _supervision = Task.Run(async () =>
    {
        while (true)
        {
            await Process.WaitForExitAsync(_ending.Token);
            await Task.Delay(TimeSpan.FromSeconds(1), _ending.Token);
            Start();
        }
    });

    public void Freeze() => Send(SigStop);

    public void Thaw() => Send(SigCont);

    public void Terminate() => Send(SigTerm);

    public Task<int> KillAsync()
    {
        Process.Kill();
        return ExitAsync();
    }

    public async Task<int> ExitAsync()
    {
        var process = Process;
        await process.WaitForExitAsync().WaitAsync(ProcessCluster.Patience);
        return process.ExitCode;
    }

    public async ValueTask DisposeAsync()
    {
        await _ending.CancelAsync();
        await _supervision.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await KillAsync();
        Process.Dispose();
        _ending.Dispose();
    }

    [DllImport("libc", EntryPoint = "kill", SetLastError = true)]
    private static extern int Kill(int process, int signal);

    private void Send(int signal)
    {
        if (Kill(Process.Id, signal) != 0)
            throw new Win32Exception(Marshal.GetLastPInvokeError());
    }
}
