namespace Cbo.Actors.Storage;

/// <summary>Says which process is computing a run, outside a cluster. It is let go however that process ends.</summary>
internal interface IRunLock
{
    bool IsHeld { get; }

    /// <summary>Null if another has it. Taking it clears a request to cancel that was meant for an earlier holder.</summary>
    ITakenLock? TryTake();

    void RequestCancel();
}

/// <summary>A run's lock, as its holder sees it. Its properties never wait for a database.</summary>
internal interface ITakenLock : IDisposable
{
    bool CancelRequested { get; }

    /// <summary>Set if the store dropped the lock, and another process took it before this one could again.</summary>
    bool IsLost { get; }
}

/// <summary>Keeps a second cluster off a store. It lapses soon after its node stops renewing it.</summary>
internal interface IClusterClaim : IDisposable
{
    /// <summary>Takes or keeps the claim. False while a node that is not among these members has one.</summary>
    bool Renew(IReadOnlyCollection<int> members);
}
