namespace Cbo.Actors.Storage;

/// <summary>Says which process is computing a run, outside a cluster. It is let go however that process ends.</summary>
internal interface IRunLock
{
    bool IsHeld { get; }

    bool CancelRequested { get; }

    /// <summary>Null if another has it. Taking it clears a request to cancel that was meant for an earlier holder.</summary>
    IDisposable? TryTake();

    void RequestCancel();
}

/// <summary>Keeps a second cluster off a store. It lapses soon after its node stops renewing it.</summary>
internal interface IClusterClaim : IDisposable
{
    /// <summary>Takes or keeps the claim. False while a node that is not among these members has one.</summary>
    bool Renew(IReadOnlyCollection<int> members);
}
