namespace Cbo.Actors.Runs;

/// <summary>The database or the quorum is away for now. The same request may succeed later.</summary>
internal sealed class UnavailableException(string message) : Exception(message);
