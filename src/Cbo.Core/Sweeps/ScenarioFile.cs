using Cbo.Files;
using Cbo.Formulas;
using Cbo.Games;
using Cbo.Model;
using Cbo.Solving;

namespace Cbo.Sweeps;

/// <summary>A CSV file with a scenario in each row, and a parameter or a setting in each column.</summary>
internal static class ScenarioFile
{
    private static readonly string[] LabelNames = ["scenario", "name", "label"];

    public static Scenarios Read(string path, GameSource game, CodePage codePage)
    {
        var parameters = GameLoader.ParametersOf(game);
        string[] others = [.. LabelNames, .. SolverSetting.All.Select(setting => Factor.SolverPrefix + setting.Name)];
        var table = CsvTable.Parse(path, TextFile.Read(path, CsvTable.MaxMegabytes, codePage), [.. parameters ?? [], .. others]);

        // A plug-in's game is taken to have whatever parameters the file names.
        var otherKeys = others.Select(CsvTable.KeyOf).Append("").ToHashSet();
        parameters ??= [.. table.Header.Cells.Where(header => !otherKeys.Contains(CsvTable.KeyOf(header)))];
        string[] known = [.. parameters, .. others];
        var (labels, columns) = ((string[]?)null, new List<ScenarioColumn>());
        foreach (var (index, header) in table.Header.Cells.Index())
        {
            if (header == "" && table.Rows.All(row => row[index] == ""))
                continue;

            var name = NameOf(table, index, known);
            if (columns.Any(column => column.Name == name))
                throw table.Error(table.Header, index, $"Two columns are named '{name}'. Remove one.");
            if (parameters.Contains(name) || !LabelNames.Contains(name))
                columns.Add(new(name, ValuesOf(table, index, name)));
            else
                labels ??= [.. table.Rows.Select(row => table.Text(row, index))];
        }

        return columns.Count > 0
            ? new(labels ?? Numbering(table.Rows.Count), columns)
            : throw table.Error(table.Header, 0, "No column names a parameter or a setting.");
    }

    /// <summary>The labels of scenarios that have none.</summary>
    public static string[] Numbering(int count) => [.. Enumerable.Range(1, count).Select(number => Limits.Text((double)number))];

    /// <summary>A column that was passed over would leave the user believing that it had been varied.</summary>
    private static string NameOf(CsvTable table, int column, string[] known)
    {
        var header = table.Text(table.Header, column);
        string[] alike = known.Contains(header)
            ? [header]
            : [.. known.Where(name => CsvTable.KeyOf(name) == CsvTable.KeyOf(header)).Distinct()];
        return alike is [var only] ? only : throw table.Error(table.Header, column, alike switch
        {
            [var one, var other, ..] =>
                $"The column '{Snippet.Brief(header)}' could be '{one}' or '{other}'. Write it as the game does.",
            _ when header == "" => "This column has no name.",
            _ => $"The column '{Snippet.Brief(header)}' is no parameter of the game and no setting.{Spelling.Hint(header, known)}"
                + " A column of labels must be named 'scenario'.",
        });
    }

    private static string[] ValuesOf(CsvTable table, int column, string name)
    {
        var setting = name.StartsWith(Factor.SolverPrefix, StringComparison.Ordinal)
            ? SolverSetting.Find(name[Factor.SolverPrefix.Length..])
            : null;

        // Words are no numbers, and a seed may have more digits than a number holds. Some programs write 7 as 7.0.
        if (setting is not null && (setting.Name == "seed" || setting.TryWrite(new(), "1") is null))
        {
            return [.. table.Rows.Select(row =>
            {
                var text = row[column] is [.. var whole, '.' or ',', '0'] ? whole : row[column];
                return setting.Read(setting.Write(new(), text, new SourcePlace(table.Name, row.Line, column + 1)))!;
            })];
        }

        return table.Rows.All(row => row[column].StartsWith('['))
            ? [.. table.Rows.Select(row => row[column])]
            : [.. table.Numbers(column).Select(Limits.Text)];
    }
}
