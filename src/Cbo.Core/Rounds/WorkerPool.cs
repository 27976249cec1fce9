using System.Collections.Concurrent;
using System.Diagnostics;

namespace Cbo.Rounds;

/// <summary>
/// The compute threads. A round may last only as long as it takes to wake a sleeping thread, so an idle worker
/// spins for a moment before it sleeps. Work must not throw.
/// </summary>
internal sealed class WorkerPool : IDisposable
{
    private static readonly long SpinTicks = Stopwatch.Frequency / 5000;

    private readonly ConcurrentQueue<Action> _queue = new();
    private readonly object _gate = new();
    private int _sleepers;
    private volatile bool _isDisposed;

    public WorkerPool(int threads)
    {
        for (var i = 0; i < threads; i++)
            new Thread(Work) { IsBackground = true, Name = "cbo compute" }.Start();
    }

    public void Post(Action work)
    {
        _queue.Enqueue(work);

        // With the increment in Sleep, this ensures that either the sleeper sees the work or we see the sleeper.
        Interlocked.MemoryBarrier();
        if (Volatile.Read(ref _sleepers) > 0)
        {
            lock (_gate)
                Monitor.Pulse(_gate);
        }
    }

    /// <summary>Lets the workers end once the queue is empty, without waiting for them.</summary>
    public void Dispose()
    {
        _isDisposed = true;
        lock (_gate)
            Monitor.PulseAll(_gate);
    }

    private void Work()
    {
        while (true)
        {
            if (_queue.TryDequeue(out var work))
                work();
            else if (_isDisposed)
                return;
            else if (!SpinUntilWork())
                Sleep();
        }
    }

    private bool SpinUntilWork()
    {
        var deadline = Stopwatch.GetTimestamp() + SpinTicks;
        for (var spins = 1; _queue.IsEmpty; spins++)
        {
            Thread.SpinWait(1);
            if (spins % 64 != 0)
                continue;
            if (Stopwatch.GetTimestamp() > deadline)
                return false;

            // On a busy machine, the thread we are waiting for may need this core.
            Thread.Yield();
        }

        return true;
    }

    private void Sleep()
    {
        lock (_gate)
        {
            Interlocked.Increment(ref _sleepers);
            if (_queue.IsEmpty && !_isDisposed)
                Monitor.Wait(_gate);
            Interlocked.Decrement(ref _sleepers);
        }
    }
}
