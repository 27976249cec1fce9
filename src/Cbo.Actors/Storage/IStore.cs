using Akka.Configuration;
using Cbo.Actors.Runs;

namespace Cbo.Actors.Storage;

/// <summary>The database behind the journal and the snapshot store, as the actors see it.</summary>
internal interface IStore
{
    /// <summary>Points Akka.Persistence at this database.</summary>
    Config Persistence { get; }

    /// <summary>Null if there is no such run.</summary>
    /// <exception cref="Solving.RunFailedException">The store can't be read.</exception>
    RunRecord? Find(string id);

    /// <summary>Says, for the user, why a read or a write failed and what to do.</summary>
    string Explain(Exception failure);
}

/// <summary>The store failed an actor. The run is not to blame, and can go on once the store is back.</summary>
internal sealed class StoreException(string message) : Exception(message);
