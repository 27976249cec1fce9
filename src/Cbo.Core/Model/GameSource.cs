using System.Runtime.CompilerServices;
using Cbo.Files;

namespace Cbo.Model;

/// <summary>All that defines a game, with nothing left to read from disk: this is what is stored and sent to nodes.</summary>
/// <param name="Origin">A built-in or plug-in game's name, or the file's name as messages should show it.</param>
/// <param name="Text">The game file, or null for a game that is only named.</param>
internal sealed record GameSource(string Origin, string? Text)
{
    // Copies made by `with` share the box, so a command or a sweep parses its text once.
    private readonly StrongBox<ParsedText?> _parsed = new();

    /// <summary>For a plug-in's game, the build that every process must have. Otherwise null.</summary>
    public string? PluginBuild { get; init; }

    /// <summary>Parameters that <c>--set</c> replaces, with their values as typed.</summary>
    public IReadOnlyDictionary<string, string> Overrides { get; init; } = new Dictionary<string, string>();

    /// <summary>The numbers of each parameter that names a CSV column.</summary>
    public IReadOnlyDictionary<string, double[]> Columns { get; init; } = new Dictionary<string, double[]>();

    /// <summary>The data of each table, and of each parameter that is a matrix in a file, by its name in the game.</summary>
    public IReadOnlyDictionary<string, DataTable> Tables { get; init; } = new Dictionary<string, DataTable>();

    /// <summary>
    /// If set, only these players get their objectives and own constraints, for a node that plays no others. It is never stored.
    /// </summary>
    public Range? OnlyPlayers { get; init; }

    /// <summary>What <paramref name="parse"/> makes of the origin and the text. It is kept for as long as the source.</summary>
    public T Parsed<T>(Func<string, string, T> parse)
        where T : class
    {
        if (_parsed.Value is { Result: T known } parsed && parsed.Origin == Origin && parsed.Text == Text)
            return known;
        var result = parse(Origin, Text!);
        _parsed.Value = new ParsedText(Origin, Text!, result);
        return result;
    }

    private sealed record ParsedText(string Origin, string Text, object Result);
}
