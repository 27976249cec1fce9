using System.Collections.ObjectModel;
using System.CommandLine;
using System.Text.RegularExpressions;
using Cbo.Files;
using Cbo.Games;
using Cbo.Model;
using Cbo.Node.Running;

namespace Cbo.Node.Commands;

/// <summary>Which game: its name or file, <c>--set</c>, <c>--table</c>, and the code page of its files.</summary>
internal sealed partial class GameFlags
{
    private readonly Argument<string> _game = new("GAME")
    {
        Description = $"A game file, or a built-in game: {string.Join(", ", GameLoader.BuiltInNames)}.",
    };

    private readonly Option<string[]> _set = new("--set")
    {
        HelpName = "NAME=VALUE",
        Description = "Replace one of the game's parameters. May be repeated.",
    };

    private readonly Option<string[]> _table = new("--table")
    {
        HelpName = "NAME=FILE",
        Description = "Take a table, or a parameter's numbers, from this file. May be repeated.",
    };

    private readonly Option<string> _encoding = new(Invocation.EncodingFlag)
    {
        HelpName = "NAME",
        Description = "The code page of files that are not Unicode, such as windows-1251, gbk or shift_jis.",
    };

    public GameFlags(Command command)
    {
        command.Add(_game);
        command.Add(_set);
        command.Add(_table);
        command.Add(_encoding);
    }

    public CodePage ReadCodePage(Invocation call) =>
        CodePage.Of(call.Value(_encoding), warning => call.Shell.Say($"warning: {warning}"));

    /// <param name="recorded">Values of an earlier run, which hold unless <c>--set</c> replaces them.</param>
    public async Task<GameSource> ReadAsync(Invocation call, IReadOnlyDictionary<string, string>? recorded = null)
    {
        var source = await call.WhileShowingAsync("reading the game", () => Read(call, recorded));
        foreach (var warning in GameLoader.WarningsOf(source))
            call.Shell.Say($"warning: {warning}");
        return source;
    }

    private GameSource Read(Invocation call, IReadOnlyDictionary<string, string>? recorded)
    {
        var overrides = new Dictionary<string, string>();
        foreach (var assignment in call.Value(_set) ?? [])
        {
            if (assignment.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } name, { Length: > 0 } value])
                throw new BadInputException($"--set takes NAME=VALUE, not '{assignment}'.");
            if (FurtherAssignment().IsMatch(value))
                throw new BadInputException($"--set takes one NAME=VALUE, not '{Snippet.Brief(assignment)}'. Repeat the flag.");
            if (!overrides.TryAdd(name, value))
                throw new BadInputException($"--set gives '{name}' twice.");
        }

        foreach (var (name, value) in recorded ?? ReadOnlyDictionary<string, string>.Empty)
        {
            if (!overrides.Keys.Any(typed => Letters.Plain(typed) == Letters.Plain(name)))
                overrides.Add(name, value);
        }

        var (game, codePage) = (call.Value(_game), ReadCodePage(call));
        var tables = Array.ConvertAll(call.Value(_table) ?? [], ReadTable);
        if (call.Shell.Caller?.Game is { } text)
            return GameLoader.ReadData(new(game, TextFile.WithLineFeeds(text)) { Overrides = overrides }, codePage, tables);
        try
        {
            return GameLoader.Read(game, overrides, call.Code, codePage, tables);
        }
        catch (BadInputException error) when (!Path.Exists(game) && Example.Find(game) is { } example)
        {
            throw new BadInputException($"{error.Message}\nTo save the example of that name: cbo example {example.Name} --out .");
        }
    }

    private static (string Name, string Path) ReadTable(string assignment) =>
        assignment.Split('=', 2, StringSplitOptions.TrimEntries) is [{ Length: > 0 } name, { Length: > 0 } path]
            ? (name, path)
            : throw new BadInputException($"--table takes NAME=FILE, not '{assignment}'.");

    [GeneratedRegex(@"[,;]\s*\w+\s*=(?!=)")]
    private static partial Regex FurtherAssignment();
}
