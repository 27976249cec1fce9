using System.ComponentModel;
using System.Text;
using Cbo.Files;
using Cbo.Games;
using Cbo.Model;
using Cbo.Node.Results;

namespace Cbo.Node.Documents;

/// <summary>The contents of a CSV file or a workbook, in one of two forms.</summary>
internal sealed record FileDocument
{
    [Description("A CSV file's text.")]
    public string? Text { get; init; }

    [Description("A workbook's or a CSV file's bytes.")]
    public byte[]? Base64 { get; init; }
}

/// <summary>A table that cbo has read already. A result describes it, and leaves out its data.</summary>
internal sealed record TableDocument(
    string File, int Rows, [property: Description("A hash of its names and cells.")] string Sha256)
{
    [Description("Its data, in cbo's own packing.")]
    public byte[]? Packed { get; init; }

    /// <summary>In place of that, data that came beside the document or from the store.</summary>
    internal DataTable? Data { get; init; }
}

/// <summary>Gives a submitted game its data. A file's name is only ever looked up among those that came with it.</summary>
internal static class SubmittedData
{
    /// <summary>With the tables whose data is there.</summary>
    public static GameSource WithTables(this GameSource game, Dictionary<string, TableDocument>? tables) =>
        tables is not { Count: > 0 } ? game : game with
        {
            Tables = tables.Where(table => table.Value is { Packed: not null } or { Data: not null })
                .ToDictionary(table => table.Key, table => Unpack(game, table.Key, table.Value)),
        };

    /// <exception cref="BadInputException">A file is missing or faulty, or the game has no use for it.</exception>
    public static GameSource WithFiles(this GameSource game, Dictionary<string, FileDocument>? files, CodePage codePage)
    {
        if (files is not { Count: > 0 } && DataFiles.TablesOf(game).Count == 0)
            return game;

        var (paths, given) = (DataFiles.PathsOf(game), new Dictionary<string, byte[]>());
        foreach (var (name, file) in files ?? [])
        {
            var path = PathMeantBy(name, paths);
            if (!given.TryAdd(path, BytesOf(name, file)))
                throw new BadInputException($"The file '{Snippet.Brief(path)}' is given twice.");
        }

        return GameLoader.WithData(game, path => given.TryGetValue(path, out var bytes)
            ? DataFile.Of(path, bytes, codePage)
            : throw new BadInputException(
                $"'{Snippet.Brief(path)}' did not come with the game, and a node opens no files. Send it with the game, "
                + "under \"files\" or as a part of a form, or use cbo solve --cluster."));
    }

    /// <summary>A browser and curl send a file's name without its folder.</summary>
    private static string PathMeantBy(string name, List<string> paths) =>
        paths.Contains(name) ? name : paths.FindAll(path => path.Split('/')[^1] == name) switch
        {
            [var only] => only,
            [] => throw new BadInputException(
                $"The game reads no file '{Snippet.Brief(name)}'.{(paths.Count > 0 ? Spelling.HintOrChoices(name, paths) : "")}"),
            _ => throw new BadInputException(
                $"The game reads several files named '{Snippet.Brief(name)}'. Give each its folder."),
        };

    private static byte[] BytesOf(string name, FileDocument? file) => file switch
    {
        { Text: { } text, Base64: null } => Encoding.UTF8.GetBytes(text),
        { Text: null, Base64: { } bytes } => bytes,
        _ => throw new BadInputException($"The file '{Snippet.Brief(name)}' needs either \"text\" or \"base64\"."),
    };

    private static DataTable Unpack(GameSource game, string name, TableDocument document)
    {
        // Any parameter may have been given a matrix.
        var entry = DataFiles.TablesOf(game).Find(entry => entry.Name == name);
        if (entry is null && (game.Text is null || GameLoader.ParametersOf(game)?.Contains(name) is not true))
            throw new BadInputException($"The game reads no table '{Snippet.Brief(name)}'.");
        try
        {
            var table = document.Data ?? DataTable.ReadFrom(new MemoryStream(document.Packed!));
            var fits = table.IsMatrix == (entry?.IsMatrix ?? true)
                && (table.IsMatrix || (table.Key is null) == (entry!.Key is null));
            return fits && table.ContentHash == document.Sha256
                ? table
                : throw new InvalidDataException("Its data does not match its hash or the game file.");
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            throw new BadInputException($"The packed table '{Snippet.Brief(name)}' can't be used. {error.Message}");
        }
    }
}
