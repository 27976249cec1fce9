using Cbo.Formulas.Graphs;
using Cbo.Games;

namespace Cbo.UserCode;

/// <summary>
/// A named game in C#. <c>cbo --plugin FILE</c> finds every public class of the assembly that implements this and has
/// a constructor without parameters.
/// </summary>
public interface IGamePlugin
{
    /// <summary>What stands in place of a game file, as in <c>cbo solve NAME</c>.</summary>
    string Name { get; }

    /// <summary>Is called on every node, and for every cell of a sweep, and must give the same game each time.</summary>
    Game Create(GameParameters parameters);
}

/// <summary>
/// The values that <c>--set</c> or a sweep gives to a plug-in's game. A name that the game never asks for is refused.
/// </summary>
public sealed class GameParameters
{
    private readonly IReadOnlyDictionary<string, string> _given;
    private readonly HashSet<string> _asked = [];

    internal GameParameters(IReadOnlyDictionary<string, string> given) => _given = given;

    /// <exception cref="BadInputException">The value is not a number.</exception>
    public double Number(string name, double otherwise) => Find(name) switch
    {
        null => otherwise,
        { Items: null } number => number.Term.Value,
        _ => throw new BadInputException($"The parameter '{name}' must be a number, not a list."),
    };

    /// <summary>A list such as <c>[1, 2, 3]</c>. A single number counts as a list of one.</summary>
    /// <exception cref="BadInputException">The value is not a list of numbers.</exception>
    public IReadOnlyList<double> Numbers(string name, params IReadOnlyList<double> otherwise) => Find(name) switch
    {
        null => otherwise,
        { Items: null } number => [number.Term.Value],
        { Items: var items } when items.All(item => item.Items is null) => [.. items.Select(item => item.Term.Value)],
        _ => throw new BadInputException($"The parameter '{name}' must be a plain list of numbers."),
    };

    internal void RefuseUnasked()
    {
        if (_given.Keys.FirstOrDefault(name => !_asked.Contains(name)) is { } unknown)
            throw new BadInputException($"The game has no parameter '{unknown}'.{Spelling.HintOrChoices(unknown, [.. _asked])}");
    }

    private Datum? Find(string name)
    {
        _asked.Add(name);
        return _given.TryGetValue(name, out var text) ? GameLoader.Evaluate(name, text) : null;
    }
}
