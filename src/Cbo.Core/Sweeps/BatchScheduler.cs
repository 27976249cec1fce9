namespace Cbo.Sweeps;

/// <summary>
/// Hands out a sweep's open rows in ranges, the earliest first, each sized to take about a quarter of a second. How
/// they are cut depends on the clock, but no row does.
/// </summary>
internal sealed class BatchScheduler
{
    public const int MaxBatchRows = 8192;

    private const double BatchSeconds = 0.25;

    private readonly PriorityQueue<RowRange, int> _open = new();
    private readonly Queue<int> _large = new();
    private readonly int _rows;
    private int _size = 1;

    /// <param name="done">The rows that are stored already, by their first. The ranges may overlap.</param>
    public BatchScheduler(int rows, IEnumerable<RowRange> done)
    {
        (_rows, Done) = (rows, rows);
        var next = 0;
        foreach (var range in done.Append(new RowRange(rows, 0)))
        {
            Done -= Math.Max(0, range.First - next);
            Requeue(new(next, range.First - next));
            next = Math.Max(next, range.End);
        }
    }

    public int Done { get; private set; }

    public bool IsComplete => Done == _rows;

    /// <summary>The large cell to solve next. They go one at a time.</summary>
    public int? Large => _large.TryPeek(out var row) ? row : null;

    /// <summary>Null if all is assigned, or while large cells have the machines.</summary>
    /// <param name="workers">How many share the work, so that the last ranges are short and all end together.</param>
    public RowRange? NextRange(int workers)
    {
        if (_large.Count > 0 || !_open.TryDequeue(out var open, out _))
            return null;

        var assigned = open with { Count = Math.Min(open.Count, Math.Clamp((_rows - Done) / (2 * workers), 1, _size)) };
        Requeue(new(assigned.End, open.Count - assigned.Count));
        return assigned;
    }

    /// <summary>Takes the outcome of a <see cref="BatchOutcome"/>, and queues what it left undone again.</summary>
    public void Complete(RowRange assigned, int done, TimeSpan time, bool metLarge)
    {
        Done += done;
        if (done > 0)
            _size = (int)Math.Clamp(BatchSeconds * done / time.TotalSeconds, 1, Math.Min(MaxBatchRows, 4 * _size));
        if (metLarge)
            _large.Enqueue(assigned.First + done);
        var passed = done + (metLarge ? 1 : 0);
        Requeue(new(assigned.First + passed, assigned.Count - passed));
    }

    public void CompleteLarge()
    {
        _large.Dequeue();
        Done++;
    }

    /// <summary>Takes back a range whose worker was lost.</summary>
    public void Requeue(RowRange range)
    {
        if (range.Count > 0)
            _open.Enqueue(range, range.First);
    }
}
