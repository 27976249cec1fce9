using Cbo.UserCode;

namespace Cbo.Actors;

/// <summary>How the solver runs inside an application.</summary>
/// <param name="store">The path of a SQLite file, or a PostgreSQL address, as for <c>cbo --store</c>.</param>
public sealed class CboOptions(string store)
{
    /// <summary>Where runs and their checkpoints are kept. The first run creates the tables.</summary>
    public string Store { get; } = store;

    /// <summary>Compute threads, apart from the application's dispatchers. The default is every core.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>C# games that are submitted by name. Their runs can be resumed after a restart of the same build.</summary>
    public IReadOnlyList<IGamePlugin> Games { get; init; } = [];
}
