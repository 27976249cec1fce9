using Cbo.Node.Charts;
using Cbo.Node.Results;
using Cbo.Node.Terminal;
using Cbo.Solving;

namespace Cbo.Node.Reports;

/// <summary>The part of a report that draws how each player randomizes.</summary>
internal static class MixtureSection
{
    private const int MostPanels = 12, LongestName = 26;
    private const string Title = "How each player randomizes";

    public static void ShowMixtures(this HtmlPage page, Answer answer)
    {
        var variables = answer.Players.SelectMany((player, position) => player.Variables.Select((_, k) => (player, position, k)));
        List<Panel> panels = [.. variables.Take(MostPanels).Select(each => PanelOf(each.player, each.position, each.k))];
        var (table, note) = MixtureTable.Of(answer, text => Printable.Short(text), AnswerTables.ReadableRows);
        page.Heading(Title).Show(
            Figure.InGrid(Title, panels),
            "A variable with few values has a bar for each. One with many has its cumulative distribution: the probability "
            + "of a value no larger than the one on the axis.");
        page.Show(table).Note($"{note} {FileNames.Mixtures} has every move.".TrimStart());
    }

    private static Panel PanelOf(PlayerAnswer player, int position, int index)
    {
        var (values, pen) = (MixtureTable.Marginal(player, index), new Pen(Colours.OfPlayer(position)) { Weight = 2.2 });
        var (least, most, isFew) = (values[0].Value, values[^1].Value, values.Count <= MixtureTable.FewMoves);
        var (from, to) = Scale.Padded(least, most, 0.08);
        var panel = new Panel(
            Printable.Short(player.Name, LongestName),
            new(Printable.Short(player.Variables[index], LongestName)) { Range = (from, to) },
            new(isFew ? "probability" : "cumulative probability") { Range = (0, 1.05) });
        if (isFew)
        {
            var bars = values.SelectMany(each => new[] { (each.Value, 0), each, (double.NaN, double.NaN) });
            return panel.Line(bars, pen).Marks(values, pen);
        }

        List<(double X, double Y)> steps = [(from, 0)];
        foreach (var (value, probability) in values)
            steps.AddRange((value, steps[^1].Y), (value, steps[^1].Y + probability));
        return panel.Line(steps.Append((to, 1)), pen);
    }
}
