using System.CommandLine;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using System.Diagnostics;
using Cbo.Node.Reproduce;
using Cbo.Node.Running;
using Cbo.Node.Sweeps;
using Cbo.Node.Terminal;

namespace Cbo.Node.Commands;

/// <summary>Turns arguments into a command, and whatever becomes of that command into an exit code.</summary>
internal static class CommandLine
{
    public static async Task<ExitCode> RunAsync(IReadOnlyList<string> arguments, Shell shell, CancellationToken interruption)
    {
        var started = Stopwatch.GetTimestamp();

        // Without response files, a name that starts with @ is only a name.
        var parser = new ParserConfiguration { EnablePosixBundling = false, ResponseFileTokenReplacer = null };
        var parsed = Root().Parse(arguments is [] or ["help"] ? ["--help"] : arguments, parser);
        var again = Printable.Command(WithoutSecrets(arguments));
        using var call = new Invocation(parsed, shell, started, interruption) { Again = again };
        try
        {
            if (parsed.Action is not (null or ParseErrorAction))
                return ShowHelpOrVersion(parsed, shell);
            if (MistakeIn(parsed) is { } mistake)
                throw new BadInputException(mistake);
            return await ((CboCommand)parsed.CommandResult.Command).RunAsync(call);
        }
        catch (OperationCanceledException) when (interruption.IsCancellationRequested)
        {
            return call.Fail(Failure.Interrupted($"Interrupted. To start again:\n  {again}"));
        }
        catch (Exception error)
        {
            return call.Fail(Failure.Of(error, shell));
        }
    }

    private static RootCommand Root() => new("Finds global Nash equilibria of continuous games, without derivatives.")
    {
        new SolveCommand(),
        new VerifyCommand(),
        new SweepCommand(),
        new ReproduceCommand(),
        new RunsCommand(),
        new StatusCommand(),
        new ResultCommand(),
        new ReportCommand(),
        new ResumeCommand(),
        new CancelCommand(),
        new DeleteCommand(),
        new ExampleCommand(),
        new NodeCommand(),
        new MembersCommand(),
        new CertsCommand(),
    };

    private static IEnumerable<string> WithoutSecrets(IReadOnlyList<string> arguments) => arguments.Select((word, index) =>
        index > 0 && arguments[index - 1] == "--token" ? "TOKEN"
        : word.Split('=', ':') is ["--token", _, ..] ? "--token=TOKEN"
        : StoreAddress.WithoutPassword(word));

    private static ExitCode ShowHelpOrVersion(ParseResult parsed, Shell shell)
    {
        var exit = parsed.Invoke(new InvocationConfiguration { Output = shell.Out, Error = shell.Error });
        shell.Out.Flush();
        return (ExitCode)exit;
    }

    private static string? MistakeIn(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        if (command is RootCommand && parsed.UnmatchedTokens is [var word, ..] && !word.StartsWith('-'))
            return $"There is no command '{word}'.{HintOrHelp(word, command.Subcommands.Select(known => known.Name))}";

        // The parser takes a misspelt flag for the game, and a flag for the value that the flag before it lacks.
        var flags = command.Options.Select(option => option.Name).ToList();
        var tokens = parsed.Tokens.TakeWhile(token => token.Type != TokenType.DoubleDash).ToList();
        var stray = Enumerable.Range(0, tokens.Count).FirstOrDefault(index => LooksLikeFlag(tokens, index), -1);
        if (stray >= 0)
        {
            var flag = tokens[stray].Value.Split('=')[0];
            return stray > 0 && flags.Contains(flag)
                ? $"{tokens[stray - 1].Value} needs a value before {flag}.{Help()}"
                : $"{Name()} has no flag {flag}.{HintOrHelp(flag, flags)}";
        }

        if (parsed.UnmatchedTokens is [var extra, ..])
            return $"{Name()} did not expect '{StoreAddress.WithoutPassword(extra)}'.{Help()}";
        return parsed.Errors switch
        {
            [] => null,
            [{ SymbolResult: ArgumentResult { Parent: CommandResult } missing }, ..] =>
                $"{Name()} needs {missing.Argument.Name}.{Help()}",
            [var first, ..] => first.Message + Help(),
        };

        string Name() => command is RootCommand ? "cbo" : $"cbo {command.Name}";
        string Help() => $" See '{Name()} --help'.";
        string HintOrHelp(string typed, IEnumerable<string> known) =>
            Spelling.Hint(typed, known) is { Length: > 0 } hint ? hint : Help();
    }

    /// <summary>After a flag, a single dash may begin an honest value.</summary>
    private static bool LooksLikeFlag(List<Token> tokens, int index) =>
        tokens[index] is { Type: TokenType.Argument, Value: ['-', var second, ..] }
        && (second == '-' || (char.IsLetter(second) && (index == 0 || tokens[index - 1].Type != TokenType.Option)));
}
