using Cbo.Actors.Storage;

namespace Cbo.Actors.Runtime;

/// <summary>A run's lock, held for one change unless it is detached.</summary>
internal sealed class HeldLock(ITakenLock taken) : IDisposable
{
    private bool _detached;

    /// <summary>Hands the lock to the caller, who must release it.</summary>
    public ITakenLock Detach()
    {
        _detached = true;
        return taken;
    }

    public void Dispose()
    {
        if (!_detached)
            taken.Dispose();
    }
}
