using System.Globalization;
using Cbo.Sweeps;

namespace Cbo.Node.Results;

/// <summary>A sweep's tables. They hold no time and no run's id, so equal sweeps give equal bytes.</summary>
internal static class SweepCsv
{
    private static readonly string[] Places = ["cell", "repeat", "seed"];
    private static readonly string[] Outcomes = ["status", "regret", "variance", "fingerprint", "error"];
    private static readonly string[] Measurements = ["round", "variance", "residual", "spread", "regret"];

    public static void WriteCells(this SweepResult sweep, Stream stream)
    {
        using var csv = new RowWriter(stream, sweep.Grid);
        var (summary, layout) = (sweep.Summary, new RowLayout(sweep.Summary));
        string[] own = [.. Places, .. Outcomes, "scenario", "evaluations"];
        csv.Header(
        [
            .. KeysOf(sweep.Grid, own),
            .. Outcomes,
            .. summary.Variables.Keys.Select(name => own.Contains(name) ? $"variables.{name}" : name),
            .. summary.Players.Keys.Select(name => $"objective({name})"),
            .. summary.SharedConstraints.Keys.Select(text => $"shadow_price({text})"),
            "evaluations",
        ]);
        foreach (var row in sweep.Rows)
        {
            csv.Begin(row.Index).Text(row.Status.Word()).Number(row.Regret).Number(row.Variance)
                .Text(row.Fingerprint).Text(row.Reason);
            foreach (var number in layout.NumbersOf(row))
                csv.Number(number);
            csv.Number(row.Fingerprint == "" ? null : row.Evaluations).End();
        }
    }

    public static void WriteHistory(this SweepResult sweep, Stream stream)
    {
        using var csv = new RowWriter(stream, sweep.Grid);
        csv.Header([.. KeysOf(sweep.Grid, [.. Places, .. Measurements, "scenario"]), .. Measurements]);
        foreach (var row in sweep.Rows)
        {
            foreach (var (round, variance, residual, spread, regret) in row.History)
                csv.Begin(row.Index).Number(round).Number(variance).Number(residual).Number(spread).Number(regret).End();
        }
    }

    /// <param name="own">The table's own columns, which a parameter's name must not repeat.</param>
    private static IEnumerable<string> KeysOf(Grid grid, string[] own) => Places.Concat(grid.Columns.Select(factor =>
        factor != grid.Scenario && own.Contains(factor.Name) ? $"parameters.{factor.Name}" : factor.Name));

    private sealed class RowWriter(Stream stream, Grid grid) : IDisposable
    {
        private readonly StreamWriter _text = new(stream, bufferSize: 1 << 16, leaveOpen: true);
        private readonly (int Level, string Text)[] _values = [.. grid.Columns.Select(_ => (-1, ""))];

        public void Header(IEnumerable<string> names) => _text.Write(Csv.Document([[.. names.Select(Csv.Text)]]));

        public RowWriter Begin(int row)
        {
            var cell = grid.CellOf(row);
            _text.Write(string.Create(CultureInfo.InvariantCulture, $"{cell + 1},{grid.RepeatOf(row) + 1},{grid.SeedOf(row)}"));
            for (var column = 0; column < _values.Length; column++)
            {
                var factor = grid.Columns[column];
                if (factor.LevelIn(cell) != _values[column].Level && factor.ValueIn(cell) is var value)
                    _values[column] = (factor.LevelIn(cell), Levels.Number(value) is null ? Csv.Text(value) : value);
                Cell(_values[column].Text);
            }

            return this;
        }

        public RowWriter Text(string text) => Cell(Csv.Text(text));

        public RowWriter Number(double? number) => Cell(Csv.Number(number));

        public void End() => _text.Write('\n');

        public void Dispose() => _text.Dispose();

        private RowWriter Cell(string cell)
        {
            _text.Write(',');
            _text.Write(cell);
            return this;
        }
    }
}
