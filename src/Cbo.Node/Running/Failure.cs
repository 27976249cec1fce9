using Cbo.Actors.Runs;
using Cbo.Node.Terminal;
using Cbo.Solving;

namespace Cbo.Node.Running;

internal enum ExitCode
{
    Success = 0,
    Failed = 1,
    BadInput = 2,
    NoEquilibrium = 3,
    Interrupted = 130,
}

/// <summary>Why a command gave no result, as the user is told.</summary>
/// <param name="Status">The word that scripts see.</param>
internal sealed record Failure(ExitCode Exit, string Status, string Cause)
{
    public string Message => Exit == ExitCode.Interrupted ? Cause : $"error: {Cause}";

    public static Failure Of(Exception error, Shell shell) => error switch
    {
        BadInputException => new(ExitCode.BadInput, "bad-input", error.Message),
        InterruptedException => Interrupted(error.Message),
        RunFailedException or UnavailableException => Failed(error.Message),
        OutOfMemoryException => Failed("The memory ran out. Use fewer particles or a machine with more memory."),
        AggregateException { InnerException: { } inner } => Of(inner, shell),
        _ when !string.IsNullOrEmpty(shell.Variable("CBO_DEBUG")) => Failed(error.ToString()),
        IOException or UnauthorizedAccessException => Failed($"Reading or writing failed: {error.Message}"),
        _ => Failed($"cbo did not expect this {error.GetType().Name}: {error.Message}\n"
            + "Run the command again with CBO_DEBUG=1, and report what it prints."),
    };

    public static Failure Interrupted(string cause) => new(ExitCode.Interrupted, "interrupted", cause);

    private static Failure Failed(string cause) => new(ExitCode.Failed, "failed", cause);
}

/// <summary>The user stopped the command. The message says how to go on, and is shown as it is.</summary>
internal sealed class InterruptedException(string message) : Exception(message);
