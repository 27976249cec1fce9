using System.Runtime.ExceptionServices;

namespace Cbo.Rounds;

/// <summary>
/// Runs one body over the same indexes again and again, on the calling thread and its helpers. Each thread starts on
/// its own share, so a swarm stays in one core's cache from round to round, and then takes what the others have left.
/// </summary>
internal sealed class ParallelLoop : IDisposable
{
    // Ints between two cursors, which keeps each on its own cache line.
    private const int Stride = 32;

    private readonly int _count;
    private readonly int _threads;
    private readonly int _batch;
    private readonly Action<int> _body;
    private readonly WorkerPool _helpers;
    private readonly Action[] _helperWork;
    private readonly int[] _cursors;
    private int _unfinished;
    private ExceptionDispatchInfo? _failure;

    public ParallelLoop(int count, int threads, Action<int> body)
    {
        (_count, _threads, _body) = (count, Math.Min(threads, count), body);
        _batch = Math.Max(1, count / (_threads * 256));
        _helpers = new WorkerPool(_threads - 1);
        _helperWork = [.. Enumerable.Range(1, _threads - 1).Select(share => (Action)(() => Work(share)))];
        _cursors = new int[_threads * Stride];
    }

    public void Run()
    {
        // A late helper from the last run may claim an index as soon as a cursor is reset, so the count comes first.
        Volatile.Write(ref _unfinished, _count);
        for (var share = 0; share < _threads; share++)
            Volatile.Write(ref _cursors[share * Stride], StartOf(share));
        foreach (var work in _helperWork)
            _helpers.Post(work);

        Work(0);
        var spinner = default(SpinWait);
        while (Volatile.Read(ref _unfinished) > 0)
            spinner.SpinOnce(sleep1Threshold: spinner.Count < 10_000 ? -1 : 10_000);
        _failure?.Throw();
    }

    public void Dispose() => _helpers.Dispose();

    private int StartOf(int share) => (int)((long)_count * share / _threads);

    private void Work(int ownShare)
    {
        for (var turn = 0; turn < _threads; turn++)
        {
            var share = (ownShare + turn) % _threads;
            var end = StartOf(share + 1);
            ref var cursor = ref _cursors[share * Stride];
            while (Volatile.Read(ref cursor) < end && Interlocked.Add(ref cursor, _batch) - _batch is var from && from < end)
                RunBatch(from, Math.Min(from + _batch, end));
        }
    }

    private void RunBatch(int from, int to)
    {
        try
        {
            for (var index = from; index < to && _failure is null; index++)
                _body(index);
        }
        catch (Exception failure)
        {
            Interlocked.CompareExchange(ref _failure, ExceptionDispatchInfo.Capture(failure), null);
        }

        Interlocked.Add(ref _unfinished, from - to);
    }
}
