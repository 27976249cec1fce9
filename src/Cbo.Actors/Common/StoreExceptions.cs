namespace Cbo.Actors.Common;

/// <summary>The store failed an actor. The run is not to blame, and can go on once the store is back.</summary>
internal sealed class StoreException(string message) : Exception(message);

internal sealed class DamagedCheckpointException() : Exception(
    "The last checkpoint is damaged. Resuming the run starts it again from its seed, and gives the same answer.");
