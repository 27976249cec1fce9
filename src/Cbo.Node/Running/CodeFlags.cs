using System.CommandLine;
using System.Globalization;
using Cbo.Games;
using Cbo.Node.Terminal;
using Cbo.UserCode;

namespace Cbo.Node.Running;

/// <summary>The user's own code: plug-ins, and the commands behind the program names of game files.</summary>
internal static class CodeFlags
{
    public const string Plugin = "--plugin", Program = "--program", Timeout = "--program-timeout";
    public const string PluginHelp = "An assembly that adds named games. May be repeated.";
    public const string ProgramHelp = "The command behind a program that a game file names. May be repeated.";
    public const string TimeoutHelp = "How long a program may take over one batch. [default: 60]";

    private const double LongestSeconds = 1e6;

    public static void AddTo(Command command)
    {
        command.Add(new Option<string[]>(Plugin) { HelpName = "FILE", Description = PluginHelp });
        command.Add(new Option<string[]>(Program) { HelpName = "NAME=COMMAND", Description = ProgramHelp });
        command.Add(new Option<string>(Timeout) { HelpName = "SECONDS", Description = TimeoutHelp });
    }

    /// <summary>The flags as they were typed, for a command that must compute in the same way.</summary>
    public static string[] Typed(Invocation call) =>
        [.. new[] { Plugin, Program, Timeout }.SelectMany(flag => call.Texts(flag).SelectMany(text => new[] { flag, text }))];

    public static LocalCode Load(
        IEnumerable<string> plugins, IEnumerable<string> programs, string? timeout, Caller? caller = null)
    {
        var limit = timeout is null ? ExternalProgram.DefaultPatience : TimeoutOf(timeout);
        return new LocalCode(plugins.SelectMany(Plugins.Load), programs.Select(assignment =>
            assignment.Split('=', 2, StringSplitOptions.TrimEntries) is [{ Length: > 0 } name, var command]
                ? ProgramOf(name, command)
                : throw new BadInputException($"{Program} takes NAME=COMMAND, not '{assignment}'.")));

        IProgram ProgramOf(string name, string command) =>
            command == Caller.Command && caller is not null ? caller.Program(name) : new ExternalProgram(name, command, limit);
    }

    private static TimeSpan TimeoutOf(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var seconds)
            && seconds is > 0 and <= LongestSeconds
            ? TimeSpan.FromSeconds(seconds)
            : throw new BadInputException($"{Timeout} must be a number of seconds above 0, up to a million, not '{text}'.");
}
