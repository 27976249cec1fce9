using Cbo.Files;
using Cbo.GameFiles;
using Cbo.Model;

namespace Cbo.Node.Results;

/// <summary>The CSV files and workbooks that a game file names. Nothing here opens one.</summary>
internal static class DataFiles
{
    /// <summary>The tables and matrices that no <c>--set</c> replaces.</summary>
    public static List<TableEntry> TablesOf(GameSource game) =>
        [.. (FileOf(game)?.Tables ?? []).ExceptBy(game.Overrides.Keys.Select(Letters.Plain), table => table.Name)];

    /// <summary>Every file, those of single columns too.</summary>
    public static List<string> PathsOf(GameSource game) =>
        FileOf(game) is { } file ? PathsOf([.. file.Tables, .. file.Columns]) : [];

    /// <summary>Each once, with forward slashes.</summary>
    public static List<string> PathsOf(IEnumerable<DataEntry> entries) =>
        [.. entries.Select(entry => entry.File.Text.Replace('\\', '/')).Distinct()];

    private static GameFile? FileOf(GameSource game) =>
        game.Text is null ? null : game.Parsed((origin, text) => GameFileParser.Parse(origin, text));
}
