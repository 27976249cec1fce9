using Cbo.Files;
using Cbo.Lanes;
using Cbo.Node.Charts;
using Cbo.Node.Reproduce;
using Cbo.Node.Results;
using Cbo.Node.Terminal;
using Cbo.Solving;
using static Cbo.Node.Results.AnswerTables;

namespace Cbo.Node.Reports;

/// <summary>The part of a report that gives the answer's numbers: all of them, or a summary and those that matter most.</summary>
internal static class StrategySection
{
    private const int Few = 12, OpenRows = 24, ExcerptRows = 12;
    private const int MostFamilies = 5, MostColumns = 8, MostPoints = 300, LongestConstraint = 200;

    public static void ShowStrategies(this HtmlPage page, RunResult result)
    {
        var answer = result.Solution.Answer;
        var all = Rows(answer.Players);
        page.Heading("Strategies and objectives");
        if (all.Count > OpenRows && answer.Players.Count <= Few)
            page.Show(PlayerTable(answer.Players));
        ShowSummary(page, answer, all);

        if (all.Count > WholeRows)
        {
            var excerpt = VariableSelection.OfVariables(answer, ExcerptRows).Take(ExcerptRows);
            page.Show(VariableTable([.. excerpt.Select(at => new VariableRow(answer.Players[at.Player], at.Index))]))
                .Paragraph($"{VariableSelection.Describe(answer, ExcerptRows)} strategies.csv has all.", Tone.Faint);
        }
        else if (all.Count > OpenRows)
        {
            page.Folded($"All {all.Count} variables", () => page.Show(VariableTable(all)));
        }
        else
        {
            page.Show(VariableTable(all));
        }

        ShowConstraints(page, answer.SharedConstraints);
        if (result.Solution.Equilibria is { Count: > 1 } equilibria)
            ShowEquilibria(page, equilibria);
    }

    private static Table PlayerTable(IReadOnlyList<PlayerAnswer> players) => new(
        Column.OfText("player", players.Select(player => Printable.Short(player.Name))),
        Column.OfNumbers("variables", players.Select(player => (double?)player.Variables.Count), digits: 9),
        Column.OfNumbers("objective", players.Select(player => (double?)player.Objective), ValueDigits),
        Column.OfNumbers("regret", players.Select(player => player.Check?.Regret), RegretDigits));

    private static Table VariableTable(List<VariableRow> rows) => TableOf(rows, name => Printable.Short(name));

    /// <summary>Variables of one name, such as q[1] to q[10000], are alike enough to be summed up together.</summary>
    private static void ShowSummary(HtmlPage page, Answer answer, List<VariableRow> all)
    {
        var families = all.GroupBy(row => row.Name.Split('[')[0], row => row.Value)
            .OrderByDescending(family => family.Count()).Take(MostFamilies)
            .Select(family => new Family(Printable.Short(family.Key, 30), "variable", [.. family]))
            .Append(new Family("objective", "player", [.. answer.Players.Select(player => player.Objective)]))
            .Where(family => family.Values.Length > Few)
            .ToList();
        if (families.Count == 0)
            return;

        var sorted = families.ConvertAll(family => family.Values.Order().ToArray());
        page.Show(new Table(
            Column.OfText("summary of", families.Select(family => family.Name)),
            Column.OfNumbers("count", sorted.Select(values => (double?)values.Length), digits: 9),
            Of("least", values => values[0]),
            Of("median", values => (values[(values.Length - 1) / 2] / 2) + (values[values.Length / 2] / 2)),
            Of("greatest", values => values[^1]),
            Of("sum", values => values.Sum())));
        page.Show(new Figure("The answer's numbers", 2, [.. families.Select(PanelOf)]) { PanelSize = (520, 250) }, "");

        Column Of(string header, Func<double[], double> measure) =>
            Column.OfNumbers(header, sorted.Select(values => (double?)measure(values)), ValueDigits);
    }

    private static Panel PanelOf(Family family)
    {
        var (name, unit, values) = family;
        if (values.Length <= MostPoints)
        {
            return new Panel(name, new($"{unit}s, in the game's order"), new(""))
                .Marks(values.Select((value, at) => (at + 1.0, value)), new(Colours.Blue));
        }

        var sorted = values.Order().ToArray();
        var ranks = Enumerable.Range(0, MostPoints + 1).Select(step => (int)((long)step * (sorted.Length - 1) / MostPoints));
        return new Panel(name, new($"{unit}s, from the least to the greatest"), new(""))
            .Line(ranks.Select(rank => (rank + 1.0, sorted[rank])), new(Colours.Blue) { Weight = 1.9 });
    }

    private static void ShowConstraints(HtmlPage page, IReadOnlyList<ConstraintAnswer> all)
    {
        if (all.Count == 0)
            return;

        var (table, note) = TableOf(all, text => Snippet.Brief(text, LongestConstraint), ExcerptRows);
        page.Show(table);
        if (note is not null)
            page.Paragraph(note, Tone.Faint);
    }

    private static void ShowEquilibria(HtmlPage page, IReadOnlyList<Answer> equilibria)
    {
        var names = equilibria[0].Players.SelectMany(player => player.Variables).Take(MostColumns);
        var profiles = equilibria
            .Select(answer => answer.Players.SelectMany(player => player.Strategy).Take(MostColumns).ToArray())
            .ToList();
        page.Heading("The equilibria found")
            .Paragraph("The rest of this report shows the first. strategies.csv has every variable of each.")
            .Show(new Table(
            [
                Column.OfNumbers("equilibrium", profiles.Select((_, at) => (double?)at + 1), digits: 9),
                .. names.Select((name, k) =>
                    Column.OfNumbers(Printable.Short(name), profiles.Select(profile => (double?)profile[k]), ValueDigits)),
            ]));
    }

    private sealed record Family(string Name, string Unit, double[] Values);
}
