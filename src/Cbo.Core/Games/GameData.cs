using System.Text.RegularExpressions;
using Cbo.Files;
using Cbo.Formulas.Syntax;
using Cbo.GameFiles;
using Cbo.Model;

namespace Cbo.Games;

/// <summary>Reads the tables, matrices and columns that a game file names.</summary>
internal static partial class GameData
{
    /// <param name="open">Opens a file by the path that the game gives, with forward slashes.</param>
    /// <returns>The source with its data. What <c>--set</c> replaces, or the source has already, is not read.</returns>
    public static GameSource Read(GameSource source, GameFile file, Func<string, DataFile> open)
    {
        var replaced = source.Overrides.Keys.Select(Letters.Plain).ToHashSet();
        var (columns, tables) = (source.Columns.ToDictionary(), source.Tables.ToDictionary());
        var unread = file.Columns.Where(entry => !replaced.Contains(entry.Parameter) && !columns.ContainsKey(entry.Parameter));
        foreach (var sharing in unread.ToLookup(entry => (entry.File.Text, entry.Sheet?.Text)))
        {
            var shape = new TableShape { Expected = [.. sharing.Select(e => e.Column.Text)], MaxRows = DataTable.MaxListRows };
            var table = Read(sharing.First(), shape, sharing.First().Column, open);
            foreach (var entry in sharing)
                columns[entry.Parameter] = entry.Column.At.Locating(() => table.Column(entry.Column.Text).Numbers());
        }

        foreach (var entry in file.Tables.Where(entry => !replaced.Contains(entry.Name) && !tables.ContainsKey(entry.Name)))
        {
            var shape = new TableShape
            {
                IsMatrix = entry.IsMatrix,
                Expected = entry.Key is null ? [] : [entry.Key.Text],
                Likely = LikelyNames(source.Text!, file, entry.IsMatrix),
            };
            var table = Read(entry, shape, entry.Key, open);
            tables[entry.Name] = entry.Key is { } key ? key.At.Locating(() => table.WithKey(key.Text)) : table;
        }

        return source with { Columns = columns, Tables = tables };
    }

    private static DataTable Read(DataEntry entry, TableShape shape, TomlString? column, Func<string, DataFile> open)
    {
        // A game written on Windows should open anywhere.
        using var file = entry.File.At.Locating(() => open(entry.File.Text.Replace('\\', '/')));
        return (column ?? entry.Sheet ?? entry.File).At.Locating(
            () => TableReader.Read(file, shape with { Sheet = entry.Sheet?.Text, Warn = file.CodePage.Warn }));
    }

    /// <summary>Whatever follows a dot, as in <c>g.cost</c>. A matrix's corner may also name what its rows run over.</summary>
    private static HashSet<string> LikelyNames(string text, GameFile file, bool isMatrix) =>
    [
        .. AfterDot().Matches(text).Select(match => match.Value),
        .. isMatrix ? file.Tables.SelectMany(table => (string[])[table.Name, table.Key?.Text ?? table.Name]) : [],
        .. isMatrix ? file.Definitions.Values.OfType<SetDefinition>().Select(set => set.Name) : [],
    ];

    [GeneratedRegex(@"(?<=[^.]\.)(?<!variables\.)[\p{L}_]\w*")]
    private static partial Regex AfterDot();
}
