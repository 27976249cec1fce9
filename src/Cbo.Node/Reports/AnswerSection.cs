using Cbo.Node.Charts;
using Cbo.Node.Results;
using Cbo.Node.Terminal;
using Cbo.Solving;
using static Cbo.Node.Results.AnswerTables;

namespace Cbo.Node.Reports;

/// <summary>The part of a report that gives the answer's numbers: all of them, or a summary and those that matter most.</summary>
internal sealed class AnswerSection(HtmlPage page)
{
    /// <summary>Up to this many numbers are taken in at a glance, and need no summary or chart.</summary>
    private const int Few = 12;

    /// <summary>A longer table is folded away.</summary>
    private const int OpenRows = 24;

    private const int MostFamilies = 12, MostColumns = 8, MostCrossColumns = 100, CrossDigits = 5, LongestText = 200;

    private readonly AnswerTables _tables = new(text => Printable.Short(text, LongestText), ReadableRows, excerptRows: Few);

    public void Show(Solution solution)
    {
        var answer = solution.Answer;
        if (answer.Outputs.Count > 0)
            ShowOutputs(answer);
        ShowStrategies(answer);
        if (answer.SharedConstraints.Count > 0 || answer.Players.Any(player => player.Constraints.Count > 0))
            ShowConstraints(answer);
        if (solution.Equilibria is { Count: > 1 } equilibria)
            ShowEquilibria(equilibria);
    }

    private void ShowOutputs(Answer answer)
    {
        var families = Family.OfOutputs(answer);
        var (few, many) = (families.FindAll(IsBrief), families.FindAll(family => !IsBrief(family)));
        page.Heading("Outputs");
        Show(_tables.Outputs(few), FileNames.Outputs, "outputs");
        ShowSummaries(ListsOf(many, "output"));
        Show(_tables.Outputs(many), FileNames.Outputs, "outputs", openRows: Few);
        ShowCrossTables(families, answer, FileNames.Outputs);

        static bool IsBrief(Family family) => family.Members.Count <= Few;
    }

    private void ShowStrategies(Answer answer)
    {
        var (families, players) = (Family.OfVariables(answer), answer.Players);
        var rows = Rows(players, families, int.MaxValue).Take(ReadableRows + 1).ToList();
        page.Heading("Strategies and objectives");
        if (rows.Count > OpenRows && players.Count <= Few)
            page.Show(_tables.Variables([.. players.Select(player => new VariableRow(player, null))]));

        var objectives = players.Select((player, position) => new NamedValue(player.Name, player.Objective, position));
        ShowSummaries([.. ListsOf(families, "variable"), new("objective", "player", [.. objectives])]);
        if (rows.Count <= ReadableRows)
            Show(new(_tables.Variables(rows), null), FileNames.Strategies, rows[0].Index is null ? "players" : "variables");

        // A cross table has no room for where its variables would move to.
        var hidesMoves = families.Exists(family => family.CrossTable is not null)
            && players.Any(player => player.Check is { WouldMove: true });
        if (rows.Count > ReadableRows || hidesMoves)
        {
            List<VariableRow> leading =
                [.. VariableSelection.Leading(answer, Few).Take(Few).Select(at => new VariableRow(players[at.Player], at.Index))];
            var note = leading.Count < Few ? null : VariableSelection.Describe(answer, Few);
            Show(new(_tables.Variables(leading), note), FileNames.Strategies, "variables");
        }

        ShowCrossTables(families, answer, FileNames.Strategies);
    }

    private void ShowConstraints(Answer answer)
    {
        page.Heading("Constraints and shadow prices").Paragraph(
            "The slack is how far a constraint is from binding. Its shadow price is what a player would gain for each unit by "
            + "which the constraint were eased.");
        Show(_tables.SharedConstraints(answer.SharedConstraints), FileNames.ShadowPrices, "shared constraints");
        Show(_tables.OwnConstraints(answer.Players, ReadableRows), FileNames.ShadowPrices, "own constraints");
    }

    private void Show(Excerpt excerpt, string file, string rows, int openRows = OpenRows)
    {
        var (table, note) = excerpt;
        if (table.RowCount > openRows)
            page.Folded(note is null ? $"All {table.RowCount} {rows}" : $"The first {rows}", Fill);
        else if (table.RowCount > 0)
            Fill();

        void Fill()
        {
            page.Show(table);
            if (note is not null)
                page.Note($"{note} {file} has all.");
        }
    }

    private static IEnumerable<ValueList> ListsOf(List<Family> families, string unit) => families
        .Where(family => family.CrossTable is null)
        .OrderByDescending(family => family.Members.Count).Take(MostFamilies)
        .Select(family => new ValueList(Printable.Short(family.Name, 30), unit, family.Members));

    /// <summary>Values of one name, such as q[1] to q[10000], are alike enough to be summed up together.</summary>
    private void ShowSummaries(IEnumerable<ValueList> all)
    {
        var lists = all.Where(list => list.Members.Count > Few && list.Sorted.Length > 0).ToList();
        if (lists.Count == 0)
            return;

        page.Show(new Table(
            Column.OfText("summary of", lists.Select(list => list.Name)),
            Column.OfNumbers("count", lists.Select(list => (double?)list.Sorted.Length), digits: 9),
            Of("least", values => values[0]),
            Of("median", values => (values[(values.Length - 1) / 2] / 2) + (values[values.Length / 2] / 2)),
            Of("greatest", values => values[^1]),
            Of("sum", values => values.Sum())));
        var panels = lists.ConvertAll(FamilyCharts.PanelOf);
        page.Show(new Figure("The answer's numbers", 2, panels) { PanelSize = (520, 250) }, "");

        Column Of(string header, Func<double[], double> measure) =>
            Column.OfNumbers(header, lists.Select(list => (double?)measure(list.Sorted)), ValueDigits);
    }

    private void ShowCrossTables(List<Family> families, Answer answer, string file)
    {
        var all = families.Select(family => family.CrossTable).OfType<CrossTable>().ToList();
        foreach (var cross in all.Take(MostFamilies))
        {
            if (cross.Rows.Count * cross.Columns.Count > Few)
                page.ShowChart(cross, answer.Players);
            var table = cross.ToTable(ReadableRows, MostCrossColumns, CrossDigits, text => Printable.Short(text));
            var note = cross.DescribePart(table) is { } part ? $"{part} shown." : null;
            Show(new(table, note), file, $"rows of {Printable.Short(cross.Name)}", openRows: Few);
        }

        if (all.Count > MostFamilies)
            page.Note($"{file} also has {Printable.List([.. all.Skip(MostFamilies).Select(cross => cross.Name)])}.");
    }

    private void ShowEquilibria(IReadOnlyList<Answer> equilibria)
    {
        var rows = equilibria.Select(answer => answer.Players
            .SelectMany(player => player.Variables.Zip(player.Strategy, (name, value) => (Name: name, Value: value)))
            .Take(MostColumns)
            .Concat(answer.Outputs.Take(MostColumns).Select(output => (output.Name, output.Value)))
            .ToList()).ToList();
        var files = equilibria[0].Outputs.Count > 0
            ? $"{FileNames.Strategies} and {FileNames.Outputs} have"
            : $"{FileNames.Strategies} has";
        page.Heading("The equilibria found")
            .Paragraph($"The rest of this report shows the first. {files} every number of each.")
            .Show(new Table(
            [
                Column.OfNumbers("equilibrium", rows.Select((_, at) => (double?)at + 1), digits: 9),
                .. rows[0].Select((first, k) =>
                    Column.OfNumbers(Printable.Short(first.Name), rows.Select(row => (double?)row[k].Value), ValueDigits)),
            ]));
    }
}
