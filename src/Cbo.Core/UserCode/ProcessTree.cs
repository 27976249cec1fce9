using System.ComponentModel;
using System.Diagnostics;

namespace Cbo.UserCode;

/// <summary>
/// A child process that can't outlive this one. On Unix a small shell holds a pipe from us and kills the child's
/// process group when that pipe closes, which it does however we end, even by kill -9.
/// </summary>
internal sealed class ProcessTree : IDisposable
{
    private const string Watch =
        """trap "" INT TERM HUP; read -r _; kill -s KILL -- "-$1" 2>/dev/null || kill -s KILL "$1" 2>/dev/null""";

    // Its own session makes the child a group's leader, and keeps a terminal's Ctrl-C from looking like its crash.
    private static readonly string? SetSid = OperatingSystem.IsLinux() ? Executables.Find("setsid") : null;

    private readonly Lock _gate = new();
    private readonly Process _process;
    private readonly Process? _watchdog;
    private bool _isKilled;

    /// <exception cref="Win32Exception">It can't be started.</exception>
    public ProcessTree(string[] command)
    {
        _process = Start(command);
        (Input, Output, Errors) = (_process.StandardInput.BaseStream, _process.StandardOutput.BaseStream, _process.StandardError);
        try
        {
            _watchdog = OperatingSystem.IsWindows() ? null : Start(["/bin/sh", "-c", Watch, "cbo-watchdog", $"{_process.Id}"]);
        }
        catch (Win32Exception)
        {
            Dispose();
            throw;
        }
    }

    public Stream Input { get; }

    public Stream Output { get; }

    public StreamReader Errors { get; }

    /// <summary>Null unless the process ends of itself in that time.</summary>
    public int? ExitCodeWithin(TimeSpan time)
    {
        lock (_gate)
            return !_isKilled && _process.WaitForExit(time) ? _process.ExitCode : null;
    }

    /// <summary>Safe to call from any thread, and more than once.</summary>
    public void Kill()
    {
        lock (_gate)
        {
            if (_isKilled)
                return;
            _isKilled = true;
            try
            {
                _process.Kill(entireProcessTree: true);
            }
            catch (Exception error) when (error is AggregateException or Win32Exception)
            {
                // A descendant that we may not signal. Nothing more can be done about it.
            }

            // The group also holds descendants whose parents have already ended.
            _watchdog?.StandardInput.Close();
            _watchdog?.WaitForExit();
        }
    }

    public void Dispose()
    {
        Kill();
        Input.Dispose();
        Output.Dispose();
        _watchdog?.Dispose();
        _process.Dispose();
    }

    private static Process Start(string[] command)
    {
        string[] words = SetSid is null ? command : [SetSid, .. command];
        var start = new ProcessStartInfo(words[0], words[1..]);
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;

        // cbo's own settings include a token and a database's password.
        foreach (var name in start.Environment.Keys.Where(name => name.StartsWith("CBO_", StringComparison.Ordinal)).ToArray())
            start.Environment.Remove(name);
        return Process.Start(start)!;
    }
}
