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
            var table = Read(entry, ShapeOf(entry, source.Text!, file), entry.Key, open);
            tables[entry.Name] = entry.Key is { } key ? key.At.Locating(() => table.WithKey(key.Text)) : table;
        }

        return source with { Columns = columns, Tables = tables };
    }

    /// <summary>The source with other data for a table or a parameter than the game file gives it.</summary>
    /// <param name="name">A parameter that names no column takes a matrix, whatever its value in the file.</param>
    public static GameSource Replace(GameSource source, GameFile file, string name, DataFile data)
    {
        string[] known =
            [.. file.Definitions.Values.Where(each => each is TableDefinition or ParameterDefinition).Select(each => each.Name)];
        if (!known.Contains(name))
        {
            throw new BadInputException(
                $"The game has no table or parameter '{Snippet.Brief(name)}'.{Spelling.HintOrChoices(name, known)}");
        }

        if (source.Overrides.Keys.Select(Letters.Plain).Concat(source.Columns.Keys).Concat(source.Tables.Keys).Contains(name))
            throw new BadInputException($"'{name}' is replaced twice.");
        if (file.Columns.FirstOrDefault(entry => entry.Parameter == name) is { Column.Text: var column } list)
        {
            var numbers = Read(list, new() { Expected = [column], MaxRows = DataTable.MaxListRows }).Column(column).Numbers();
            return source with { Columns = new Dictionary<string, double[]>(source.Columns) { [name] = numbers } };
        }

        var entry = file.Tables.FirstOrDefault(entry => entry.Name == name);
        var table = Read(entry, ShapeOf(entry, source.Text!, file));
        table = entry?.Key is { } key ? table.WithKey(key.Text) : table;
        return source with { Tables = new Dictionary<string, DataTable>(source.Tables) { [name] = table } };

        DataTable Read(DataEntry? entry, TableShape shape) =>
            TableReader.Read(data, shape with { Sheet = data.IsWorkbook ? entry?.Sheet?.Text : null, Warn = data.CodePage.Warn });
    }

    private static TableShape ShapeOf(TableEntry? entry, string text, GameFile file) => new()
    {
        IsMatrix = entry?.IsMatrix ?? true,
        Key = entry?.Key?.Text,
        Expected = entry?.Key is { } key ? [key.Text] : [],
        Likely = LikelyNames(text, file, entry?.IsMatrix ?? true),
    };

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
