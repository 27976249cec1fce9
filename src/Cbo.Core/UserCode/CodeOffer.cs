namespace Cbo.UserCode;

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
        if (needs.Game is { } game && Builds.GetValueOrDefault(game) is var build && build != needs.Build)
        {
            throw new BadInputException(build is null
                ? $"{who} has no plug-in with the game '{game}'. Start it with --plugin FILE."
                : $"{who} has build {build} of the plug-in for '{game}', but the run needs build {needs.Build}. "
                    + "Use one file everywhere.");
        }

        if (needs.Programs.FirstOrDefault(program => !Programs.Contains(program)) is { } missing)
            throw new BadInputException(NoProgram(who, missing) + Spelling.Hint(missing, Programs));
    }

    public static string NoProgram(string who, string name) =>
        $"{who} has no program '{name}', which the game needs. Start it with --program {name}=COMMAND.";
}
