using Cbo.Files;
using Microsoft.Extensions.Logging;

namespace Cbo.Actors.Settings;

/// <summary>A member's log: one line for each entry, so that no name from a game can forge another.</summary>
internal sealed class LineLog(LogLevel least, Action<string> write) : ILoggerFactory, ILogger
{
    private const int LongestEntry = 4000;

    // ASP.NET Core would write several lines for each request, and a load balancer asks every few seconds.
    public ILogger CreateLogger(string categoryName) =>
        categoryName.StartsWith("Microsoft.", StringComparison.Ordinal) && least == LogLevel.Information
            ? new LineLog(LogLevel.Warning, write)
            : this;

    public bool IsEnabled(LogLevel logLevel) => logLevel >= least && logLevel != LogLevel.None;

    public void Log<TState>(
        LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
    {
        if (!IsEnabled(logLevel))
            return;

        var word = logLevel switch
        {
            <= LogLevel.Debug => "debug",
            LogLevel.Information => "info",
            LogLevel.Warning => "warning",
            _ => "error",
        };
        var cause = least == LogLevel.Debug ? exception?.ToString() : exception?.Message;
        var entry = Snippet.Brief($"{formatter(state, exception)} {cause}".TrimEnd(), LongestEntry);
        write(FormattableString.Invariant($"{DateTime.UtcNow:yyyy-MM-ddTHH:mm:ss.fffZ} {word}: {entry}"));
    }

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public void AddProvider(ILoggerProvider provider) => throw new NotSupportedException("The log has one destination.");

    public void Dispose()
    {
    }
}
