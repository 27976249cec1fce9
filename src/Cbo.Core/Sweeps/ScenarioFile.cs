using Cbo.Files;
using Cbo.Formulas;
using Cbo.Games;
using Cbo.Model;
using Cbo.Solving;

namespace Cbo.Sweeps;

/// <summary>A CSV file or a workbook with a scenario in each row, and a parameter or a setting in each column.</summary>
internal static class ScenarioFile
{
    private static readonly string[] LabelNames = ["scenario", "name", "label"];

    public static Scenarios Read(string path, GameSource game, CodePage codePage)
    {
        var parameters = GameLoader.ParametersOf(game);
        string[] others = [.. LabelNames, .. SolverSetting.All.Select(setting => Factor.SolverPrefix + setting.Name)];
        using var file = DataFile.Open(path, codePage);
        var table = TableReader.Read(
            file, new() { Expected = [.. parameters ?? [], .. others], KeepsText = true, MaxRows = DataTable.MaxListRows });

        // A plug-in's game is taken to have whatever parameters the file names.
        var otherKeys = others.Select(Letters.KeyOf).Append("").ToHashSet();
        parameters ??= [.. table.Columns.Select(cells => cells.Name).Where(header => !otherKeys.Contains(Letters.KeyOf(header)))];
        string[] known = [.. parameters, .. others];
        var (labels, columns) = ((string[]?)null, new List<ScenarioColumn>());
        foreach (var cells in table.Columns)
        {
            var name = NameOf(cells, known);
            if (columns.Any(column => column.Name == name))
                throw cells.HeaderError($"Two columns are named '{name}'. Remove one.");
            if (parameters.Contains(name) || !LabelNames.Contains(name))
                columns.Add(new(name, ValuesOf(cells, name)));
            else
                labels ??= TextsOf(cells);
        }

        return columns.Count > 0
            ? new(labels ?? Numbering(table.RowCount), columns)
            : throw table.Columns[0].HeaderError("No column names a parameter or a setting.");
    }

    /// <summary>The labels of scenarios that have none.</summary>
    public static string[] Numbering(int count) => [.. Enumerable.Range(1, count).Select(number => Limits.Text((double)number))];

    /// <summary>A column that was passed over would leave the user believing that it had been varied.</summary>
    private static string NameOf(DataColumn column, string[] known)
    {
        var header = column.Name;
        string[] alike = known.Contains(header)
            ? [header]
            : [.. known.Where(name => Letters.KeyOf(name) == Letters.KeyOf(header)).Distinct()];
        return alike is [var only] ? only : throw column.HeaderError(alike switch
        {
            [var one, var other, ..] =>
                $"The column '{Snippet.Brief(header)}' could be '{one}' or '{other}'. Write it as the game does.",
            _ when header.Contains(CodePage.Unreadable) => $"The letters of this name can't be read. {CodePage.Advice}",
            _ when header == "" => "This column has no name.",
            _ => $"The column '{Snippet.Brief(header)}' is no parameter of the game and no setting.{Spelling.Hint(header, known)}"
                + " A column of labels must be named 'scenario'.",
        });
    }

    private static string[] TextsOf(DataColumn column) =>
        [.. Enumerable.Range(0, column.Count).Select(row => column[row].ToString())];

    private static string[] ValuesOf(DataColumn column, string name)
    {
        var setting = name.StartsWith(Factor.SolverPrefix, StringComparison.Ordinal)
            ? SolverSetting.Find(name[Factor.SolverPrefix.Length..])
            : null;

        // Words are no numbers, and a seed may have more digits than a number holds. Some programs write 7 as 7.0.
        if (setting is not null && (setting.Name == "seed" || setting.TryWrite(new(), "1") is null))
        {
            return [.. TextsOf(column).Select((cell, row) =>
            {
                var text = cell is [.. var whole, '.' or ',', '0'] ? whole : cell;
                return setting.Read(setting.Write(new(), text, column.PlaceOf(row)))!;
            })];
        }

        var texts = TextsOf(column);
        return texts.All(text => text.StartsWith('[')) ? texts : [.. column.Numbers().Select(Limits.Text)];
    }
}
