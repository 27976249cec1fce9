namespace Cbo.Solving;

/// <summary>A failure that would recur on every retry. The message says what to do next, and is shown as it is.</summary>
public sealed class RunFailedException(string message, Exception? cause = null) : Exception(message, cause);
