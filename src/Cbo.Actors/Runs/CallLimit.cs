using System.Diagnostics.CodeAnalysis;
using Cbo.Actors.Common;

namespace Cbo.Actors.Runs;

/// <summary>Runs a bounded number of calls at once, each on <see cref="OwnThread"/>. The rest wait without a thread.</summary>
/// <param name="patience">How long a call may wait for its turn.</param>
/// <param name="refusal">What a call is told that has waited so long, or that finds the queue full.</param>
[SuppressMessage("Design", "CA1001", Justification = "A semaphore whose wait handle is never asked for holds nothing to free.")]
internal sealed class CallLimit(int atOnce, TimeSpan patience, string refusal)
{
    /// <summary>More than any burst of honest clients, and few enough that their requests fit in memory.</summary>
    public const int MaxWaiting = 1000;

    private readonly SemaphoreSlim _turns = new(atOnce);
    private int _admitted;

    /// <exception cref="UnavailableException">The call was refused.</exception>
    public async Task<T> RunAsync<T>(Func<Task<T>> call, CancellationToken cancellation)
    {
        var hasTurn = false;
        try
        {
            hasTurn = Interlocked.Increment(ref _admitted) <= atOnce + MaxWaiting
                && await _turns.WaitAsync(patience, cancellation).ConfigureAwait(false);
            return hasTurn ? await OwnThread.Run(call).ConfigureAwait(false) : throw new UnavailableException(refusal);
        }
        finally
        {
            Interlocked.Decrement(ref _admitted);
            if (hasTurn)
                _turns.Release();
        }
    }
}
