using Cbo.Actors.Protocol;
using Cbo.Solving;

namespace Cbo.Actors.Checkpoints;

/// <summary>
/// The measurements since a run's last checkpoint, which go into the event of the next. So the journal alone can show an
/// unfinished run's history, though the method's own copy is deep inside the checkpoint.
/// </summary>
/// <param name="saved">The last row that is stored already.</param>
internal sealed class UnsavedHistory(HistoryRow? saved)
{
    /// <summary>Rows are at least this share of their round apart, which keeps about 400 of the first million.</summary>
    private const double LeastGap = 1.0 / 32;

    private readonly List<StoredHistoryRow> _rows = [];
    private long _lastRound = saved?.Round ?? -1;

    public void Add(HistoryRow? latest)
    {
        if (latest is null || latest.Round - _lastRound < Math.Max(1, LeastGap * _lastRound))
            return;
        _rows.Add(StoredHistoryRow.From(latest));
        _lastRound = latest.Round;
    }

    public void MoveTo(Checkpointed checkpoint)
    {
        checkpoint.History.AddRange(_rows);
        _rows.Clear();
    }
}
