namespace Cbo.Actors.Tests;

/// <summary>Keeps compute threads inside one round until their token is set, as a search of any length would.</summary>
internal sealed class EndlessWork
{
    public const int Round = 3;

    private int _started, _stopped;

    public int Started => Volatile.Read(ref _started);

    public int Stopped => Volatile.Read(ref _stopped);

    public HashingMethod In(HashingMethod method, string step) =>
        step == "play" ? method with { InPlay = Run } : method with { InAccept = Run };

    private void Run(long round, CancellationToken cancellation)
    {
        if (round != Round)
            return;
        Interlocked.Increment(ref _started);
        if (cancellation.WaitHandle.WaitOne(2 * Wait.Timeout))
            Interlocked.Increment(ref _stopped);
        cancellation.ThrowIfCancellationRequested();
    }
}
