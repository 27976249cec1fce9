using Cbo.Model;

namespace Cbo.Games;

/// <summary>
/// A game ready to be played, from a file or a <see cref="GameBuilder"/>. Immutable, and safe to share between threads.
/// </summary>
public sealed class Game
{
    internal Game(GameModel model) => Model = model;

    public string Name => Model.Name;

    internal GameModel Model { get; }

    /// <summary>Reads a game file, or makes a built-in game.</summary>
    /// <param name="parameters">Replacements for the game's parameters, written as for <c>--set</c>.</param>
    /// <exception cref="BadInputException">The file has a mistake, which the message places.</exception>
    public static Game Load(string pathOrName, IReadOnlyDictionary<string, string>? parameters = null) =>
        new(GameLoader.Compile(GameLoader.Read(pathOrName, parameters ?? new Dictionary<string, string>())));

    /// <summary>Makes a game from the text of a game file that reads no other files.</summary>
    /// <inheritdoc cref="Load" path="/exception"/>
    public static Game Parse(string text) => new(GameLoader.Compile(new GameSource("game", text)));
}
