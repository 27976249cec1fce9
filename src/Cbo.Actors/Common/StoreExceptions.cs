using Cbo.Solving;

namespace Cbo.Actors.Common;

/// <summary>The store failed an actor. The run is not to blame, and can go on once the store is back.</summary>
internal sealed class StoreException(string message) : Exception(message)
{
    /// <summary>Keeps a failure of the store apart from one of the method, which would end the run.</summary>
    public static T Wrap<T>(Func<T> storeWork)
    {
        try
        {
            return storeWork();
        }
        catch (RunFailedException e)
        {
            throw new StoreException(e.Message);
        }
    }
}

internal sealed class DamagedCheckpointException() : Exception(
    "The last checkpoint is damaged. Resuming the run starts it again from its seed, and gives the same answer.");
