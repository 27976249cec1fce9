using Cbo.Games;

namespace Cbo.UserCode;

/// <summary>
/// The code that whoever started this process chose to offer. A game can only name it, so a submission can run nothing
/// else. Disposing ends the programs' processes.
/// </summary>
internal sealed class LocalCode : IDisposable
{
    private readonly Dictionary<string, IGamePlugin> _games = [];
    private readonly Dictionary<string, ExternalProgram> _programs = [];

    /// <exception cref="BadInputException">A name is taken.</exception>
    public LocalCode(IEnumerable<IGamePlugin> games, IEnumerable<ExternalProgram> programs)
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

    /// <exception cref="BadInputException">The plug-in is missing or of another build, or it refuses the parameters.</exception>
    public Game Create(GameSource source)
    {
        Offer.Demand(new CodeNeeds(source.Origin, source.PluginBuild, []), CodeOffer.ThisProcess);
        var parameters = new GameParameters(source.Overrides);
        try
        {
            var game = _games[source.Origin].Create(parameters) ?? throw new InvalidOperationException("It gave no game.");
            parameters.RefuseUnasked();
            return game;
        }
        catch (Exception error) when (error is not BadInputException)
        {
            throw new BadInputException($"The plug-in's game '{source.Origin}' threw {error.GetType().Name}: {error.Message}");
        }
    }

    public ExternalProgram? FindProgram(string name) => _programs.GetValueOrDefault(name);

    public void Dispose()
    {
        foreach (var program in _programs.Values)
            program.Dispose();
    }
}

/// <summary>The user's code that a game can't be played without.</summary>
/// <param name="Game">The name of a plug-in's game, if it is one.</param>
internal sealed record CodeNeeds(string? Game, string? Build, IReadOnlyList<string> Programs);

/// <summary>The user's code that one process has, in a form that it can tell others.</summary>
/// <param name="Builds">The build of each plug-in game, by its name.</param>
internal sealed record CodeOffer(IReadOnlyDictionary<string, string> Builds, IReadOnlyList<string> Programs)
{
    public const string ThisProcess = "This process";

    /// <param name="who">The subject of the message, such as "The node at ...".</param>
    /// <exception cref="BadInputException">Something is missing, or of another build.</exception>
    public void Demand(CodeNeeds needs, string who)
    {
        if (needs.Game is { } game && !Builds.ContainsKey(game))
            throw new BadInputException($"{who} has no plug-in with the game '{game}'. Start it with --plugin FILE.");
        if (needs.Game is not null && Builds[needs.Game] is var build && build != needs.Build)
        {
            throw new BadInputException(
                $"{who} has build {build} of the plug-in for '{needs.Game}', but the run needs build {needs.Build}. Use one file everywhere.");
        }

        if (needs.Programs.FirstOrDefault(program => !Programs.Contains(program)) is { } missing)
            throw new BadInputException(NoProgram(who, missing) + Spelling.Hint(missing, Programs));
    }

    public static string NoProgram(string who, string name) =>
        $"{who} has no program '{name}', which the game needs. Start it with --program {name}=COMMAND.";
}
