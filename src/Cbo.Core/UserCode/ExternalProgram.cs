using System.Text.RegularExpressions;

namespace Cbo.UserCode;

/// <summary>A named command that answers batches. It keeps one process alive for each thread that is using it.</summary>
internal sealed partial class ExternalProgram : IProgram
{
    public const int Tries = 3;

    public static readonly TimeSpan DefaultPatience = TimeSpan.FromMinutes(1);

    private readonly string[] _command;
    private readonly TimeSpan _patience;
    private readonly Lock _gate = new();
    private readonly Stack<ProgramProcess> _idle = [];
    private readonly HashSet<ProgramProcess> _all = [];
    private bool _isDisposed;

    /// <param name="command">A program and its arguments, which quotes may group. No shell reads it.</param>
    /// <param name="patience">How long one batch may take.</param>
    /// <exception cref="BadInputException">The command is empty, or its program does not exist.</exception>
    public ExternalProgram(string name, string command, TimeSpan patience)
    {
        (Name, _patience) = (name, patience);
        _command = [.. Word().Matches(command).Select(word => string.Concat(word.Groups["text"].Captures))];
        if (_command.Length == 0 || !string.IsNullOrWhiteSpace(Word().Replace(command, "")))
            throw new BadInputException($"The command of the program '{name}' is empty, or has a quote that is not closed.");
        _command[0] = Executables.Find(_command[0])
            ?? throw new BadInputException($"The program '{name}' can't be started: there is no executable '{_command[0]}'.");
    }

    public string Name { get; }

    /// <summary>Fills in the values. Gives null, or what went wrong in the last of <see cref="Tries"/> fresh processes.</summary>
    /// <param name="width">How many of the values belong to each profile or move.</param>
    /// <exception cref="ProgramStoppedException">The program was disposed meanwhile.</exception>
    public string? Ask(ReadOnlySpan<byte> request, Span<double> values, int width)
    {
        string? failure = null;
        for (var attempt = 0; attempt < Tries; attempt++)
        {
            var process = Take(fresh: attempt > 0);
            failure = process.Ask(request, values, width, _patience);
            lock (_gate)
            {
                if (_isDisposed)
                    throw new ProgramStoppedException();
                if (failure is null)
                {
                    _idle.Push(process);
                    return null;
                }

                _all.Remove(process);
            }

            process.Dispose();
        }

        return failure;
    }

    public void Dispose()
    {
        ProgramProcess[] processes;
        lock (_gate)
        {
            (_isDisposed, processes) = (true, [.. _all]);
            _all.Clear();
        }

        foreach (var process in processes)
            process.Dispose();
    }

    [GeneratedRegex("""(?:"(?<text>[^"]*)"|'(?<text>[^']*)'|(?<text>[^\s"']+))+""")]
    private static partial Regex Word();

    private ProgramProcess Take(bool fresh)
    {
        lock (_gate)
        {
            if (_isDisposed)
                throw new ProgramStoppedException();
            if (!fresh && _idle.TryPop(out var idle))
                return idle;

            var process = new ProgramProcess(_command);
            _all.Add(process);
            return process;
        }
    }
}

/// <summary>The process is shutting down. That is no fault of the program's, and must not fail the run.</summary>
internal sealed class ProgramStoppedException() : OperationCanceledException("The program was stopped.");
