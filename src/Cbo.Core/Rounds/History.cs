using Cbo.Solving;

namespace Cbo.Rounds;

/// <summary>A run's measurements in bounded memory: whenever the table fills, every second row goes.</summary>
internal sealed class History
{
    private const int Capacity = 1024;

    private readonly List<Row> _rows = [];
    private Row _latest = new(-1, 0, 0, 0, 0);
    private long _stride = 1;

    public HistoryRow? Latest => _latest.Round < 0 ? null : _latest.ToHistoryRow();

    /// <summary>Whether this round's row would be kept, so that costly measurements can be skipped otherwise.</summary>
    public bool Keeps(long round) => round % _stride == 0;

    /// <summary>Rounds come in order. NaN stands for what was not measured.</summary>
    public void Add(long round, double variance, double residual, double spread, double regret)
    {
        _latest = new Row(round, variance, residual, spread, regret);
        if (!Keeps(round))
            return;

        _rows.Add(_latest);
        if (_rows.Count > Capacity)
        {
            _stride *= 2;
            _rows.RemoveAll(row => !Keeps(row.Round));
        }
    }

    /// <summary>The rows kept, and always the last round's.</summary>
    public IReadOnlyList<HistoryRow> ToRows() =>
        [.. (_latest.Round < 0 || Keeps(_latest.Round) ? _rows : _rows.Append(_latest)).Select(row => row.ToHistoryRow())];

    public void Sync(Archive archive)
    {
        archive.List(_rows);
        archive.Value(ref _latest);
        archive.Value(ref _stride);
    }

    private readonly record struct Row(long Round, double Variance, double Residual, double Spread, double Regret)
    {
        public HistoryRow ToHistoryRow() => new(Round, Known(Variance), Known(Residual), Known(Spread), Known(Regret));

        private static double? Known(double value) => double.IsNaN(value) ? null : value;
    }
}
