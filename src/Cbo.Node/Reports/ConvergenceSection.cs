using Cbo.Node.Charts;
using Cbo.Node.Terminal;
using Cbo.Solving;

namespace Cbo.Node.Reports;

/// <summary>The part of a report that charts the history.</summary>
internal static class ConvergenceSection
{
    private const int MostDots = 100, PageWidth = 1040;

    private static readonly Measure[] Measures =
    [
        new("Regret", "the largest gain that a player found", row => row.Regret),
        new("Residual", "zero where each player is at its best reply", row => row.Residual),
        new("Variance V", "the squared distance from the known equilibrium", row => row.Variance),
        new("Spread", "the squared width of the swarms", row => row.Spread),
    ];

    public static void ShowConvergence(this HtmlPage page, RunResult result)
    {
        var history = result.Solution.History;
        var measured = Array.FindAll(Measures, measure =>
            history.Count(row => measure.Of(row) is not null) > 1 && history.Any(row => IsOnAxis(measure.Of(row))));
        page.Heading("Convergence");
        if (measured.Length == 0)
        {
            page.Paragraph("The run has too few measurements above zero for a chart.", Tone.Faint);
            return;
        }

        var caption = string.Join(' ', measured.Select(measure => $"{measure.Name} is {measure.Meaning}."));
        if (result.Solution.Verdict == Verdict.NotFound)
            caption += " These are the method's quick estimates, and can be small where the full check finds a better move.";
        if (measured.Any(measure => history.Any(row => measure.Of(row) == 0)))
            caption += " Crosses stand for exact zeros.";
        var columns = measured.Length == 3 ? 3 : 2;
        var panels = Array.ConvertAll(measured, measure => PanelOf(measure, history));
        page.Show(new Figure("Convergence", columns, panels) { PanelSize = (PageWidth / columns, 240) }, caption);
    }

    private static bool IsOnAxis(double? value) => value is > 0 and < 1e300;

    private static Panel PanelOf(Measure measure, IReadOnlyList<HistoryRow> history)
    {
        // Zero has no place on a logarithmic axis, so it is drawn below all else.
        var floor = history.Select(measure.Of).Where(IsOnAxis).Min()!.Value / 100;
        List<(double Round, double Value)> points =
        [
            .. from row in history
               let value = measure.Of(row)
               where value is not null
               select ((double)row.Round, value == 0 ? floor : value.Value),
        ];
        var rounds = new Scale("round") { Range = (0, Math.Max(10, history[^1].Round * 1.02)) };
        return new Panel(measure.Name, rounds, new("") { IsLog = true })
            .Line(points, new(Colours.Neutral))
            .Marks(points.Count <= MostDots ? points : [], new(Colours.Neutral) { Weight = 1.3 })
            .Marks(points.Where(point => point.Value == floor), new(Colours.Neutral) { Weight = 2.2 }, Mark.Cross);
    }

    private sealed record Measure(string Name, string Meaning, Func<HistoryRow, double?> Of);
}
