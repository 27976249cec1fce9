using System.ComponentModel;
using System.Text;
using Cbo.Solving;
using static System.FormattableString;

namespace Cbo.UserCode;

/// <summary>One running copy of an external program: a line of JSON goes in, and a line of numbers comes out.</summary>
internal sealed class ProgramProcess : IDisposable
{
    private const int MostReplyBytes = 1 << 16, MostErrorCharacters = 2000, MostQuotedCharacters = 200;

    private static readonly TimeSpan LastWords = TimeSpan.FromSeconds(5);

    private readonly ProcessTree _tree;
    private readonly Task _errorsRead;
    private readonly Timer _alarm;
    private readonly byte[] _reply = new byte[MostReplyBytes];
    private volatile string _errors = "";
    private volatile bool _hasTimedOut;

    public ProgramProcess(string[] command)
    {
        try
        {
            _tree = new ProcessTree(command);
        }
        catch (Win32Exception error)
        {
            throw new RunFailedException($"'{command[0]}' can't be started: {error.Message}");
        }

        _errorsRead = KeepLastErrorsAsync(_tree.Errors);

        // Killing it is what ends a read or a write that hangs.
        _alarm = new Timer(_ =>
        {
            _hasTimedOut = true;
            _tree.Kill();
        });
    }

    /// <summary>Gives null, or what went wrong, after which this process is of no further use.</summary>
    public string? Ask(ReadOnlySpan<byte> request, Span<double> values, int width, TimeSpan patience)
    {
        _alarm.Change(patience, Timeout.InfiniteTimeSpan);
        var line = Converse(request);
        _alarm.Change(Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
        if (line is not null && ProgramReply.TryParse(line, values, width))
            return null;

        // A program that has crashed may still be writing why.
        var exitCode = line is null ? _tree.ExitCodeWithin(LastWords) : null;
        var what = _hasTimedOut ? Invariant($"It did not answer within {patience.TotalSeconds} s. Does it flush its output?")
            : exitCode is not null ? $"It ended with exit code {exitCode}."
            : line is null ? "It closed its input or output."
            : $"It printed '{Quote(line)}' in place of {ProgramReply.Describe(values.Length, width)}.";
        _tree.Kill();
        _errorsRead.Wait(LastWords);
        return _errors.Trim() is { Length: > 0 } errors ? $"{what} Its error output ends:\n{errors}" : what;
    }

    public void Dispose()
    {
        _alarm.Dispose();
        _tree.Dispose();
    }

    private static string Quote(string line) =>
        (line.Length > MostQuotedCharacters ? line[..MostQuotedCharacters] + "..." : line).ReplaceLineEndings(" ").Trim();

    /// <summary>All that the program printed up to the end of a line, or null if it printed nothing.</summary>
    private string? Converse(ReadOnlySpan<byte> request)
    {
        var length = 0;
        try
        {
            _tree.Input.Write(request);
            _tree.Input.Flush();
            while (length < _reply.Length && (length == 0 || _reply[length - 1] != '\n'))
            {
                var read = _tree.Output.Read(_reply.AsSpan(length));
                if (read == 0)
                    return null;
                length += read;
            }
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            return null;
        }

        return Encoding.UTF8.GetString(_reply, 0, length);
    }

    private async Task KeepLastErrorsAsync(StreamReader errors)
    {
        var buffer = new char[MostErrorCharacters];
        try
        {
            while (await errors.ReadAsync(buffer).ConfigureAwait(false) is > 0 and var read)
            {
                var text = _errors + new string(buffer, 0, read);
                _errors = text[Math.Max(0, text.Length - MostErrorCharacters)..];
            }
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            // The process is gone, and what was read is kept.
        }
    }
}
