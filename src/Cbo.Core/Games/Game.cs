namespace Cbo.Games;

/// <summary>
/// A game ready to be played, from a file or a <see cref="GameBuilder"/>. Immutable, and safe to share between threads.
/// </summary>
public abstract class Game
{
    internal Game(
        string name, IReadOnlyList<Player> players, IReadOnlyList<Variable> variables, IReadOnlyList<Constraint> constraints) =>
        (Name, Players, Variables, Constraints) = (name, players, variables, constraints);

    public string Name { get; }

    internal IReadOnlyList<Player> Players { get; }

    /// <summary>A profile is one value for each of these, in this order.</summary>
    internal IReadOnlyList<Variable> Variables { get; }

    /// <summary>The shared constraints first, then each player's own, in player order.</summary>
    internal IReadOnlyList<Constraint> Constraints { get; }

    /// <summary>Reads a game file, or makes a built-in game.</summary>
    /// <param name="parameters">Replacements for the game's parameters, written as for <c>--set</c>.</param>
    /// <exception cref="BadInputException">The file has a mistake, which the message places.</exception>
    public static Game Load(string pathOrName, IReadOnlyDictionary<string, string>? parameters = null) =>
        GameLoader.Compile(GameLoader.Read(pathOrName, parameters ?? new Dictionary<string, string>()));

    /// <summary>Makes a game from the text of a game file that reads no CSV columns.</summary>
    /// <inheritdoc cref="Load" path="/exception"/>
    public static Game Parse(string text) => GameLoader.Compile(new GameSource("game", text));

    /// <summary>Lets a game get ready for this many evaluations of each player. It changes no result.</summary>
    internal virtual void Expect(double evaluations)
    {
    }

    /// <summary>Does the work that all players share at this profile, such as market totals, once.</summary>
    internal abstract Situation At(ReadOnlySpan<double> profile);
}

/// <summary>A player, who owns the variables from <paramref name="Offset"/> on.</summary>
internal sealed record Player(string Name, int Offset, int Dimension, bool Maximizes);

/// <summary>One number that a player chooses. A missing bound is infinite.</summary>
internal sealed record Variable(string Name, double Min = double.NegativeInfinity, double Max = double.PositiveInfinity)
{
    /// <summary>Where to start looking: a hint, not a bound.</summary>
    public (double From, double To)? Search { get; init; }

    /// <summary>The mean of a Gaussian first swarm.</summary>
    public double? Start { get; init; }

    /// <summary>The standard deviation of a Gaussian first swarm.</summary>
    public double? Spread { get; init; }

    /// <summary>A known answer. Only the variance V may read it, never a method's search.</summary>
    public double? Equilibrium { get; init; }

    public static string? FaultInBounds(string name, double min, double max) =>
        min <= max && min < double.PositiveInfinity && max > double.NegativeInfinity
            ? null
            : FormattableString.Invariant($"No number fits '{name}': its min is {min} and its max is {max}.");
}

/// <summary>A condition on the profile. Its excess must be at most zero, or zero for an equality.</summary>
/// <param name="Text">The constraint as the user wrote it, for messages and results.</param>
/// <param name="Owner">The player whom it binds, or null if it binds all.</param>
internal sealed record Constraint(string Text, int? Owner, bool IsEquality);
