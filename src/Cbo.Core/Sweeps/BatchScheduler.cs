namespace Cbo.Sweeps;

/// <summary>
/// Hands out a sweep's open rows in stretches, the earliest first, each sized to take about a quarter of a second. How
/// they are cut depends on the clock, but no row does.
/// </summary>
internal sealed class BatchScheduler
{
    public const int LongestStretch = 8192;

    private const double StretchSeconds = 0.25;

    private readonly PriorityQueue<RowRange, int> _open = new();
    private readonly Queue<int> _large = new();
    private readonly int _rows;
    private int _size = 1;

    /// <param name="done">The rows that are stored already, by their first. The stretches may overlap.</param>
    public BatchScheduler(int rows, IEnumerable<RowRange> done)
    {
        (_rows, Done) = (rows, rows);
        var next = 0;
        foreach (var stretch in done.Append(new RowRange(rows, 0)))
        {
            Done -= Math.Max(0, stretch.First - next);
            Return(new(next, stretch.First - next));
            next = Math.Max(next, stretch.End);
        }
    }

    public int Done { get; private set; }

    public bool IsComplete => Done == _rows;

    /// <summary>The large cell whose turn it is. They go one at a time.</summary>
    public int? Large => _large.TryPeek(out var row) ? row : null;

    /// <summary>Null if all is dealt, or while large cells have the machines.</summary>
    /// <param name="workers">How many share the work, so that the last stretches are short and all end together.</param>
    public RowRange? Deal(int workers)
    {
        if (_large.Count > 0 || !_open.TryDequeue(out var open, out _))
            return null;

        var dealt = open with { Count = Math.Min(open.Count, Math.Clamp((_rows - Done) / (2 * workers), 1, _size)) };
        Return(new(dealt.End, open.Count - dealt.Count));
        return dealt;
    }

    /// <summary>Takes the outcome of a <see cref="BatchOutcome"/>, and deals what it left undone again.</summary>
    public void Settle(RowRange dealt, int done, TimeSpan time, bool metLarge)
    {
        Done += done;
        if (done > 0)
            _size = (int)Math.Clamp(StretchSeconds * done / time.TotalSeconds, 1, Math.Min(LongestStretch, 4 * _size));
        if (metLarge)
            _large.Enqueue(dealt.First + done);
        var settled = done + (metLarge ? 1 : 0);
        Return(new(dealt.First + settled, dealt.Count - settled));
    }

    public void SettleLarge()
    {
        _large.Dequeue();
        Done++;
    }

    /// <summary>Takes back a stretch whose worker was lost.</summary>
    public void Return(RowRange stretch)
    {
        if (stretch.Count > 0)
            _open.Enqueue(stretch, stretch.First);
    }
}
