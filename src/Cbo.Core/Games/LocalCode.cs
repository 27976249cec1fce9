using Cbo.Model;
using Cbo.UserCode;

namespace Cbo.Games;

/// <summary>
/// The code that whoever started this process chose to offer. A game can only name it, so a submission can run nothing
/// else. Disposing ends the programs' processes.
/// </summary>
internal sealed class LocalCode : IDisposable
{
    private readonly Dictionary<string, IGamePlugin> _games = [];
    private readonly Dictionary<string, IProgram> _programs = [];

    /// <exception cref="BadInputException">A name is taken.</exception>
    public LocalCode(IEnumerable<IGamePlugin> games, IEnumerable<IProgram> programs)
    {
        foreach (var game in games)
        {
            if (GameLoader.BuiltInNames.Contains(game.Name) || !_games.TryAdd(game.Name, game))
                throw new BadInputException($"A plug-in adds the game '{game.Name}', but there is already a game of that name.");
        }

        foreach (var program in programs)
        {
            if (!_programs.TryAdd(program.Name, program))
                throw new BadInputException($"The program '{program.Name}' is given twice.");
        }

        Offer = new CodeOffer(_games.ToDictionary(game => game.Key, game => Plugins.BuildOf(game.Value)), [.. _programs.Keys]);
    }

    public static LocalCode None { get; } = new([], []);

    public CodeOffer Offer { get; }

    /// <summary>Ties a game that is only named to this process's build of it, if it is a plug-in's.</summary>
    public GameSource Pin(GameSource source) => source is { Text: null, PluginBuild: null }
        ? source with { PluginBuild = Offer.Builds.GetValueOrDefault(source.Origin) }
        : source;

    /// <exception cref="BadInputException">The plug-in is missing or of another build, or it refuses the parameters.</exception>
    public GameModel Create(GameSource source)
    {
        Offer.Demand(new CodeNeeds(source.Origin, source.PluginBuild, []), CodeOffer.ThisProcess);
        var parameters = new GameParameters(source.Overrides);
        try
        {
            var game = _games[source.Origin].Create(parameters) ?? throw new InvalidOperationException("It gave no game.");
            parameters.RefuseUnasked();
            return game.Model;
        }
        catch (Exception error) when (error is not BadInputException)
        {
            throw new BadInputException($"The plug-in's game '{source.Origin}' threw {error.GetType().Name}: {error.Message}");
        }
    }

    public IProgram? FindProgram(string name) => _programs.GetValueOrDefault(name);

    public void Dispose()
    {
        foreach (var program in _programs.Values)
            program.Dispose();
    }
}
