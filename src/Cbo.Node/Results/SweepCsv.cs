using System.Globalization;
using Cbo.Sweeps;

namespace Cbo.Node.Results;

/// <summary>A sweep's tables. They hold no time and no run's id, so equal sweeps give equal bytes.</summary>
internal static class SweepCsv
{
    private static readonly string[] Places = ["cell", "repeat", "seed"];
    private static readonly string[] Outcomes = ["status", "regret", "variance", "fingerprint", "error"];

    public static void WriteCells(this SweepResult sweep, Stream stream)
    {
        using var csv = new CsvWriter(stream);
        var (summary, layout, keys) = (sweep.Summary, new RowLayout(sweep.Summary), new RowKeys(sweep.Grid));
        string[] own = [.. Places, .. Outcomes, "scenario", "evaluations"];
        HashSet<string> taken = [.. own, .. sweep.Grid.Columns.Select(factor => factor.Name), .. summary.Variables.Keys];
        var evidence = EvidenceColumns(summary).ToList();
        csv.Header(
        [
            .. keys.Names(own),
            .. Outcomes,
            .. summary.Variables.Keys.Select(name => own.Contains(name) ? $"variables.{name}" : name),
            .. summary.Players.Keys.Select(name => $"objective({name})"),
            .. summary.SharedConstraints.Keys.Select(text => $"shadow_price({text})"),
            .. summary.Outputs.Keys.Select(name => taken.Contains(name) ? $"outputs.{name}" : name),
            "evaluations",

            // Scripts may already read a user's column by one of these names.
            .. evidence.Select(each => taken.Contains(each.Name) || summary.Outputs.ContainsKey(each.Name)
                ? $"result.{each.Name}"
                : each.Name),
        ]);
        foreach (var row in sweep.Rows)
        {
            keys.Write(csv, row.Index).Text(row.Status.Word()).Number(row.Regret).Number(row.Variance)
                .Text(row.Fingerprint).Text(row.Reason);
            foreach (var number in layout.NumbersOf(row))
                csv.Number(number);
            csv.Number(row.Fingerprint == "" ? null : row.Evaluations);
            foreach (var (_, write) in evidence)
                write(csv, row);
            csv.EndRow();
        }
    }

    public static void WriteMixtures(this SweepResult sweep, Stream stream)
    {
        using var csv = new CsvWriter(stream);
        var keys = new RowKeys(sweep.Grid);
        csv.Header([.. keys.Names([.. Places, .. ResultCsv.MixtureColumns, "scenario"]), .. ResultCsv.MixtureColumns]);
        foreach (var row in sweep.Rows)
        {
            var (shape, first) = (row.Shape, 0);
            foreach (var (player, mixture, dimension) in shape.Players.Zip(row.Mixtures, shape.Dimensions))
            {
                var variables = shape.Variables[first..(first += dimension)];
                ResultCsv.WriteMixture(player, variables, mixture, () => keys.Write(csv, row.Index), line => line.EndRow());
            }
        }
    }

    public static void WriteHistory(this SweepResult sweep, Stream stream)
    {
        using var csv = new CsvWriter(stream);
        var keys = new RowKeys(sweep.Grid);
        csv.Header([.. keys.Names([.. Places, .. ResultCsv.HistoryColumns, "scenario"]), .. ResultCsv.HistoryColumns]);
        foreach (var row in sweep.Rows)
        {
            foreach (var round in row.History)
                keys.Write(csv, row.Index).Measurements(round).EndRow();
        }
    }

    /// <summary>What the verdicts rest on. A column that no row fills is left out.</summary>
    private static IEnumerable<(string Name, Action<CsvWriter, CellRow> Write)> EvidenceColumns(SweepSummary summary)
    {
        if (summary.TellsOfProofs)
            yield return ("proved", (csv, row) => csv.Text(row.Proved switch { true => "true", false => "false", null => "" }));
        if (summary.HasRegretErrors)
            yield return ("regret_error", (csv, row) => csv.Number(row.RegretError));
        if (summary.HasNotes)
            yield return ("notes", (csv, row) => csv.Text(row.Notes));
    }

    /// <summary>The columns that tell rows apart. A value is spelled only when it changes.</summary>
    private sealed class RowKeys(Grid grid)
    {
        private readonly (int Level, string Text, bool IsNumber)[] _values = [.. grid.Columns.Select(_ => (-1, "", false))];

        /// <param name="own">The table's own columns, which a parameter's name must not repeat.</param>
        public IEnumerable<string> Names(string[] own) => Places.Concat(grid.Columns.Select(factor =>
            factor != grid.Scenario && own.Contains(factor.Name) ? $"parameters.{factor.Name}" : factor.Name));

        public CsvWriter Write(CsvWriter csv, int row)
        {
            var cell = grid.CellOf(row);
            csv.Verbatim(string.Create(CultureInfo.InvariantCulture, $"{cell + 1},{grid.RepeatOf(row) + 1},{grid.SeedOf(row)}"));
            for (var column = 0; column < _values.Length; column++)
            {
                var factor = grid.Columns[column];
                if (factor.LevelIn(cell) != _values[column].Level && factor.ValueIn(cell) is var value)
                    _values[column] = (factor.LevelIn(cell), value, Levels.Number(value) is not null);
                if (_values[column].IsNumber)
                    csv.Verbatim(_values[column].Text);
                else
                    csv.Text(_values[column].Text);
            }

            return csv;
        }
    }
}
