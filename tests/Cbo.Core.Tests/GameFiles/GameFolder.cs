using Cbo.Games;
using Cbo.Model;

namespace Cbo.Tests.GameFiles;

/// <summary>Loads a game with its data files, from a folder that lasts no longer.</summary>
internal static class GameFolder
{
    public static GameSource Read(string game, params (string Name, string Text)[] files)
    {
        var folder = Directory.CreateTempSubdirectory("cbo-").FullName;
        try
        {
            foreach (var (name, text) in files.Append(("game.toml", game)))
                File.WriteAllText(Path.Combine(folder, name), text);
            return GameLoader.Read(Path.Combine(folder, "game.toml"), new Dictionary<string, string>());
        }
        finally
        {
            Directory.Delete(folder, recursive: true);
        }
    }

    public static GameModel Load(string game, params (string Name, string Text)[] files) => GameLoader.Compile(Read(game, files));

    /// <summary>A place without its folder, as in <c>plants.csv:3:2</c>.</summary>
    public static string ShortPlace(this BadInputException error) => Path.GetFileName(error.Place!.ToString());
}
