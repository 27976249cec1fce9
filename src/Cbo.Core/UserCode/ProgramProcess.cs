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
    private readonly CancellationTokenSource _over = new();
    private readonly byte[] _reply = new byte[MostReplyBytes];
    private volatile string _errors = "";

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
    }

    /// <summary>Gives null, or what went wrong, after which this process is of no further use.</summary>
    public string? Ask(ReadOnlySpan<byte> request, Span<double> values, int width, TimeSpan patience)
    {
        var deadline = Environment.TickCount64 + (long)patience.TotalMilliseconds;
        var line = Converse(request, deadline);
        if (line is not null && ProgramReply.TryParse(line, values, width))
            return null;

        // A program that has crashed may still be writing why.
        var hasTimedOut = line is null && Environment.TickCount64 >= deadline;
        var lastWords = hasTimedOut ? TimeSpan.Zero : LastWords;
        var exitCode = line is null ? _tree.ExitCodeWithin(lastWords) : null;
        var what = exitCode is not null ? $"It ended with exit code {exitCode}."
            : hasTimedOut ? Invariant($"It did not answer within {patience.TotalSeconds} s. Does it flush its output?")
            : line is null ? "It closed its input or output."
            : $"It printed '{Quote(line)}' in place of {ProgramReply.Describe(values.Length, width)}.";
        _tree.Kill();
        _errorsRead.Wait(lastWords);
        return _errors.Trim() is { Length: > 0 } errors ? $"{what} Its error output ends:\n{errors}" : what;
    }

    public void Dispose()
    {
        // It is never disposed of, since another thread may be asking. It has no timer and no handle.
        _over.Cancel();
        _tree.Dispose();
    }

    private static string Quote(string line) =>
        (line.Length > MostQuotedCharacters ? line[..MostQuotedCharacters] + "..." : line).ReplaceLineEndings(" ").Trim();

    /// <summary>All that the program printed up to the end of a line, or null if it printed nothing.</summary>
    private string? Converse(ReadOnlySpan<byte> request, long deadline)
    {
        var length = 0;
        try
        {
            Finish(_tree.Input.WriteAsync(request.ToArray(), _over.Token).AsTask(), deadline);
            _tree.Input.Flush();
            while (length < _reply.Length && (length == 0 || _reply[length - 1] != '\n'))
            {
                var read = _tree.Output.ReadAsync(_reply.AsMemory(length), _over.Token).AsTask();
                Finish(read, deadline);
                if (read.Result == 0)
                    return null;
                length += read.Result;
            }
        }
        catch (Exception error)
            when (error is IOException or ObjectDisposedException or TimeoutException or OperationCanceledException)
        {
            return null;
        }

        return Encoding.UTF8.GetString(_reply, 0, length);
    }

    /// <summary>Killing the program would not end the wait if a child that has left its group holds the pipe.</summary>
    private void Finish(Task transfer, long deadline)
    {
        while (Task.WaitAny([transfer], (int)Math.Clamp(deadline - Environment.TickCount64, 0, int.MaxValue), _over.Token) < 0)
        {
            if (Environment.TickCount64 >= deadline)
                throw new TimeoutException();
        }

        transfer.GetAwaiter().GetResult();
    }

    private async Task KeepLastErrorsAsync(StreamReader errors)
    {
        var buffer = new char[MostErrorCharacters];
        try
        {
            while (await errors.ReadAsync(buffer, _over.Token).ConfigureAwait(false) is > 0 and var read)
            {
                var text = _errors + new string(buffer, 0, read);
                _errors = text[Math.Max(0, text.Length - MostErrorCharacters)..];
            }
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException or OperationCanceledException)
        {
            // The process is gone, and what was read is kept.
        }
    }
}
