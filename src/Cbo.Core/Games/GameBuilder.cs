using Cbo.Model;

namespace Cbo.Games;

/// <summary>How the two sides of a constraint compare.</summary>
public enum Relation
{
    AtMost,
    AtLeast,
    EqualTo,
}

/// <summary>Defines a game whose objectives are C# code.</summary>
public sealed class GameBuilder(string name)
{
    private readonly List<PlayerBuilder> _players = [];
    private readonly List<CodedConstraint> _shared = [];

    public PlayerBuilder AddPlayer(string name)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        _players.Add(new PlayerBuilder(name));
        return _players[^1];
    }

    /// <summary>Adds a constraint that binds all players. The answer is then the variational equilibrium.</summary>
    /// <param name="name">What results and messages call it.</param>
    public GameBuilder Require(string name, ProfileFunction left, Relation relation, double right)
    {
        _shared.Add(CodedConstraint.Checked(name, left, relation, right));
        return this;
    }

    /// <summary>Adds a linear constraint that binds all players. It is much quicker to meet than a function.</summary>
    /// <param name="name">What results and messages call it.</param>
    /// <param name="left">The terms to add up, as in <c>[(2, x), (-1, y)]</c>.</param>
    public GameBuilder RequireLinear(
        string name, IEnumerable<(double Coefficient, Choice Variable)> left, Relation relation, double right)
    {
        _shared.Add(CodedConstraint.Linear(name, left, relation, right));
        return this;
    }

    /// <exception cref="BadInputException">
    /// A player is incomplete, a name is used twice, or a variable is another game's.
    /// </exception>
    public Game Build()
    {
        if (_players.Count == 0)
            throw new BadInputException($"The game '{name}' has no players.");
        RequireUnique(_players.Select(player => player.Name), "players");
        RequireUnique(_players.SelectMany(player => player.Choices).Select(choice => choice.Name), "variables");

        var (players, variables) = (new List<Player>(), new List<Variable>());
        foreach (var player in _players)
        {
            if (player.Choices.Count == 0 || player.Objective is null)
            {
                throw new BadInputException(
                    $"The player '{player.Name}' needs a variable, and something to maximize or minimize.");
            }

            players.Add(new Player(player.Name, variables.Count, player.Choices.Count, player.Maximizes));
            foreach (var choice in player.Choices)
            {
                choice.Index = variables.Count;
                variables.Add(choice.Variable);
            }
        }

        var own = _players.SelectMany((player, index) => player.Constraints.Select(each => each with { Owner = index }));
        RequireKnownVariables(_shared.Concat(own));
        CodedObjective[] objectives = [.. _players.Select(player => player.Objective!)];
        return new Game(new CodedGame(name, players, variables, objectives, [.. _shared, .. own]));
    }

    private void RequireKnownVariables(IEnumerable<CodedConstraint> constraints)
    {
        var known = _players.SelectMany(player => player.Choices).ToHashSet();
        foreach (var constraint in constraints)
        {
            if (constraint.Terms?.Select(term => term.Variable).FirstOrDefault(choice => !known.Contains(choice)) is { } stranger)
                throw new BadInputException($"'{constraint.Name}' uses '{stranger.Name}', which is a variable of another game.");
        }
    }

    private static void RequireUnique(IEnumerable<string> names, string what)
    {
        var seen = new HashSet<string>();
        if (names.FirstOrDefault(name => !seen.Add(name)) is { } twin)
            throw new BadInputException($"Two {what} are named '{twin}'.");
    }
}
