using System.Text;
using Cbo.Files;
using Cbo.Model;
using Cbo.Node.Results;
using Cbo.Node.Terminal;
using Cbo.Sweeps;

namespace Cbo.Node.Reports;

/// <summary>A sweep's report.html.</summary>
internal static class SweepReport
{
    private const int MostRows = 100, MostColumns = 12, LongestValues = 200;

    public static void WriteReport(this SweepResult sweep, Stream stream)
    {
        var (grid, summary) = (sweep.Grid, sweep.Summary);
        var names = grid.Factors.Select(factor => factor.Name).DefaultIfEmpty("seeds").ToList();
        var (headline, tone) = sweep.Headline();
        var page = new HtmlPage(sweep.Game, $"A sweep over {Printable.List(names)}").Paragraph(headline, tone);
        foreach (var sentence in summary.Evidence())
            page.Paragraph(sentence);
        if (summary.HasMixtures)
            page.Paragraph($"The strategies below are the means of the players' mixtures, which {FileNames.Mixtures} lists.");
        if (summary[CellStatus.Unverified] > 0)
            page.Paragraph("No search has checked the unverified cells, so their numbers need not be equilibria.");

        foreach (var (figure, caption) in new SweepCharts(sweep).Figures())
            page.Heading(figure.Title).Show(figure, caption);

        if (summary.FirstUnsolved is [_, ..] unsolved)
        {
            page.Heading("Why no equilibrium was found").Show(new(
                Column.OfNumbers("cell", unsolved.Select(row => (double?)grid.CellOf(row.Index) + 1), digits: 9),
                Column.OfText("values", unsolved.Select(row => Snippet.Brief(grid.Describe(row.Index), LongestValues))),
                Column.OfText("status", unsolved.Select(row => row.Status.Word())),
                Column.OfText("reason", unsolved.Select(row => row.Reason))));
            NotePart(page, unsolved.Count, summary.Unsolved);
        }

        page.Heading("Cells").Show(FirstRows(sweep));
        NotePart(page, Math.Min(MostRows, summary.Rows), summary.Rows);
        page.Heading("Input").Facts(InputOf(sweep).Select(fact => (fact.Name, Snippet.Brief(fact.Value, LongestValues))));
        stream.Write(Encoding.UTF8.GetBytes(page.ToString()));
    }

    private static void NotePart(HtmlPage page, int shown, int all)
    {
        if (shown < all)
            page.Note($"The first {Printable.Count(shown)} of {Printable.Count(all)}; cells.csv has all.");
    }

    private static Table FirstRows(SweepResult sweep)
    {
        var (grid, layout) = (sweep.Grid, new RowLayout(sweep.Summary));
        var outputs = sweep.Summary.Outputs.Select(each => (Name: each.Key, Place: sweep.Summary.FirstOutput + each.Value));
        var variables = sweep.Summary.Variables.Select(each => (Name: each.Key, Place: each.Value));
        var shown = outputs.Take(MostColumns).Concat(variables.Take(MostColumns)).ToList();
        var rows = sweep.Rows.Take(MostRows)
            .Select(row => (Cell: grid.CellOf(row.Index), row.Index, row.Status, row.Regret, Evidence: EvidenceFor(row),
                Numbers: Pick(layout.NumbersOf(row))))
            .ToList();
        return new(
        [
            Numbers("cell", rows.Select(row => row.Cell + 1.0), digits: 9),
            Numbers("repeat", rows.Select(row => grid.Sweep.Repeats > 1 ? grid.RepeatOf(row.Index) + 1 : double.NaN), digits: 9),
            .. grid.Columns.Take(MostColumns).Select(factor =>
                Column.OfText(factor.Name, rows.Select(row => Brief(factor.ValueIn(row.Cell))))),
            Column.OfText("status", rows.Select(row => row.Status.Word())),
            Column.OfText("evidence", rows.Select(row => row.Evidence)),
            Numbers("regret", rows.Select(row => row.Regret), digits: 2),
            .. shown.Select((each, at) => Numbers(Printable.Short(each.Name), rows.Select(row => row.Numbers[at]), digits: 6)),
        ]);

        List<double> Pick(double[] numbers) => shown.ConvertAll(each => numbers[each.Place]);

        static string Brief(string value) =>
            Levels.Number(value) is { } number ? Printable.Number(number, 6) : Snippet.Brief(value);

        static Column Numbers(string header, IEnumerable<double> values, int digits) =>
            Column.OfNumbers(header, values.Select(value => double.IsNaN(value) ? null : (double?)value), digits);
    }

    private static string? EvidenceFor(CellRow row) =>
        row.Proved is true ? "proved" : row.Status is CellStatus.Equilibrium or CellStatus.NotFound ? "searched" : null;

    private static IEnumerable<(string Name, string Value)> InputOf(SweepResult sweep)
    {
        var (grid, (game, settings)) = (sweep.Grid, sweep.Grid.Request);
        yield return ("game", game.Origin);
        foreach (var (name, value) in game.Overrides.OrderBy(pair => pair.Key, StringComparer.Ordinal))
            yield return ($"set {name}", value);
        foreach (var (name, values) in grid.Sweep.Varied)
            yield return ($"vary {name}", values);
        if (grid.Scenario is { } scenarios)
            yield return ("scenarios", Printable.Count(scenarios.Levels.Count));
        var seeds = grid.Sweep.SameSeed ? ", each with one seed for all cells" : "";
        yield return ("repeats", Printable.Count(grid.Sweep.Repeats) + seeds);

        var varied = grid.Factors.Select(factor => factor.Setting).OfType<SolverSetting>().ToList();
        var used = varied.Exists(setting => setting.Name == "method") ? SolverSetting.All : SettingsInUse.By(settings.Method);
        var given = used.Except(varied).Where(setting => setting.Read(settings) is not null);
        yield return ("settings", string.Join(", ", given.Select(setting => $"{setting.Name} {setting.Read(settings)}")));
        if (sweep.Run is { } run)
            yield return ("run", run);
        yield return ("fingerprint", sweep.Summary.Fingerprint);
    }
}
