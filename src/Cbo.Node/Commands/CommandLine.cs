using System.CommandLine;
using System.CommandLine.Invocation;
using System.Diagnostics;
using Cbo.Node.Running;
using Cbo.Node.Terminal;

namespace Cbo.Node.Commands;

/// <summary>Turns arguments into a command, and whatever becomes of that command into an exit code.</summary>
internal static class CommandLine
{
    private const string Purpose = "Finds global Nash equilibria of games. It asks for no derivatives.\n"
        + "To begin, 'cbo example' lists games to try, and 'cbo help COMMAND' gives a command's flags.";

    public static async Task<ExitCode> RunAsync(IReadOnlyList<string> arguments, Shell shell, CancellationToken interruption)
    {
        var started = Stopwatch.GetTimestamp();

        // Without response files, a name that starts with @ is only a name.
        var parser = new ParserConfiguration { EnablePosixBundling = false, ResponseFileTokenReplacer = null };
        var parsed = Root().Parse(WithHelpAsFlag(arguments), parser);
        var again = Printable.Command(WithoutSecrets(arguments));
        using var call = new Invocation(parsed, shell, started, interruption) { CommandText = again };
        try
        {
            if (parsed.Action is not (null or ParseErrorAction))
                return ShowHelpOrVersion(parsed, shell);
            if (new UsageErrors(parsed).First() is { } mistake)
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

    private static IReadOnlyList<string> WithHelpAsFlag(IReadOnlyList<string> arguments) => arguments switch
    {
        [] or ["help"] => ["--help"],
        ["help", var command] => [command, "--help"],
        ["version"] => ["--version"],
        _ => arguments,
    };

    private static RootCommand Root() => new(Purpose)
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
        new PipeCommand(),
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
}
