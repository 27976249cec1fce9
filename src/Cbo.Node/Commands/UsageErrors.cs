using System.CommandLine;
using System.CommandLine.Parsing;
using Cbo.Node.Running;
using Cbo.Node.Terminal;

namespace Cbo.Node.Commands;

/// <summary>Says what is wrong with a command line, and what was probably meant.</summary>
internal sealed class UsageErrors(ParseResult parsed)
{
    private const string Set = "--set";

    // A word processor turns two hyphens into one of the last two.
    private static readonly char[] Dashes = ['-', '–', '—'];

    private readonly Command _command = parsed.CommandResult.Command;
    private readonly List<Token> _tokens = [.. parsed.Tokens.TakeWhile(token => token.Type != TokenType.DoubleDash)];

    private IList<Command> Commands => parsed.RootCommandResult.Command.Subcommands;

    private string Name => _command is RootCommand ? "cbo" : $"cbo {_command.Name}";

    private string Help => $" See '{Name} --help'.";

    /// <summary>Null if the command can run.</summary>
    public string? First()
    {
        if (_command is RootCommand && parsed.UnmatchedTokens is [var word, ..] && !LooksLikeFlag(0))
            return $"There is no command '{StoreAddress.WithoutPassword(word)}'.{CommandHint()}";

        // The parser takes a misspelt flag for the game, and a flag for the value that the flag before it lacks.
        if (Enumerable.Range(0, _tokens.Count).FirstOrDefault(LooksLikeFlag, -1) is >= 0 and var stray)
            return StrayFlag(stray);
        if (parsed.UnmatchedTokens is [var extra, ..])
            return $"{Name} did not expect '{StoreAddress.WithoutPassword(extra)}'.{WordHint(extra)}";
        return parsed.Errors is [var error, ..] ? Reworded(error) : null;
    }

    private static string Usage(Option option) => $"{option.Name} {option.HelpName}";

    private static Option? Find(Command command, string flag) => command.Options.FirstOrDefault(option => option.Name == flag);

    /// <summary>After a flag, a single dash may begin an honest value.</summary>
    private bool LooksLikeFlag(int index) =>
        _tokens.ElementAtOrDefault(index) is { Type: TokenType.Argument, Value: [var first, var second, ..] }
        && Dashes.Contains(first)
        && (second == '-' || (char.IsLetter(second) && (index == 0 || _tokens[index - 1].Type != TokenType.Option)));

    private string CommandHint()
    {
        var words = parsed.UnmatchedTokens;
        var names = Commands.Select(command => command.Name);

        // "cbo run game.toml" is one slip from "cbo runs", which takes no game.
        return words.Take(2).FirstOrDefault(word => word.EndsWith(".toml", StringComparison.OrdinalIgnoreCase)) is { } game
            && (game == words[0] || words[0] == "run")
            ? $" To solve a game: {Printable.Command("solve", game)}"
            : Spelling.HintOrChoices(words[0], [.. names]);
    }

    private string StrayFlag(int index)
    {
        var flag = _tokens[index].Value.Split('=')[0];
        if (Find(_command, flag) is not null)
        {
            return index == 0 || index < _tokens.FindIndex(token => token.Type == TokenType.Command)
                ? $"Put {flag} after the command, '{_command.Name}'."
                : $"{_tokens[index - 1].Value} needs a value before {flag}.{Help}";
        }

        var hasValue = flag != _tokens[index].Value || _tokens.ElementAtOrDefault(index + 1)?.Type == TokenType.Argument;
        return $"{Name} has no flag {flag}.{FlagHint(flag, hasValue)}";
    }

    private string FlagHint(string flag, bool hasValue)
    {
        if (Commands.Where(other => Find(other, flag) is not null).Select(other => other.Name).ToList() is [_, ..] owners)
            return $" It belongs to {Printable.List(owners)}.";

        // The dashes are left out, since they would make any two short flags look alike.
        var bare = flag.TrimStart(Dashes);
        var known = _command.Options.Where(option => !option.Hidden).Select(option => option.Name[2..]).ToList();
        var meant = known.Find(name => name == bare)
            ?? Spelling.Nearest(bare, known)
            ?? known.Find(name => bare.StartsWith(name, StringComparison.Ordinal) && name.Length > 2)
            ?? known.Find(name => name.StartsWith(bare, StringComparison.Ordinal) && bare != "");
        return meant is not null ? $" Did you mean '--{meant}'?"
            : hasValue && Find(_command, Set) is not null ? $" If it is a parameter of the game, write {Set} {bare}=VALUE."
            : Help;
    }

    private string WordHint(string extra)
    {
        var index = _tokens.FindLastIndex(token => token.Value == extra);
        if (index >= 2 && Find(_command, _tokens[index - 2].Value) is { Arity.MaximumNumberOfValues: > 0 and var most } flag)
        {
            return $" {flag.Name} takes one {flag.HelpName}, in quotes if it has spaces."
                + (most > 1 ? " Repeat the flag for more." : "");
        }

        return extra.Contains('=') && Find(_command, Set) is not null ? $" To set a parameter, put {Set} before it." : Help;
    }

    private string Reworded(ParseError error) => (error.SymbolResult as OptionResult ?? error.SymbolResult?.Parent) switch
    {
        OptionResult { Implicit: true } absent => $"{Name} needs {Usage(absent.Option)}.{Help}",
        OptionResult { Tokens.Count: 0 } empty => $"{empty.Option.Name} needs a value, as in {Usage(empty.Option)}.",
        OptionResult { Tokens.Count: > 1 } repeated => $"{repeated.Option.Name} is given more than once.",
        CommandResult when error.SymbolResult is ArgumentResult { Argument: var missing } =>
            $"{Name} needs {missing.Name}. {missing.Description}",
        _ => error.Message + Help,
    };
}
