using System.CommandLine;
using System.CommandLine.Parsing;
using System.Diagnostics;
using System.Text.Json;
using Cbo.Actors.Settings;
using Cbo.Games;
using Cbo.Node.Documents;
using Cbo.Node.Terminal;

namespace Cbo.Node.Running;

/// <summary>One use of a command: what was typed, and where the answer goes.</summary>
/// <param name="started">When the program began, as a <see cref="Stopwatch"/> timestamp.</param>
internal sealed class Invocation(ParseResult parsed, Shell shell, long started, CancellationToken interruption) : IDisposable
{
    public const string JsonFlag = "--json", EncodingFlag = "--encoding";

    private bool _hasPrinted;
    private LocalCode? _code;

    public Shell Shell => shell;

    /// <summary>Set by Ctrl-C and SIGTERM.</summary>
    public CancellationToken Interruption => interruption;

    /// <summary>The command as it could be typed again, without its secrets.</summary>
    public required string CommandText { get; init; }

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(started);

    /// <summary>The plug-ins and programs that were given. The programs' processes end with this invocation.</summary>
    public LocalCode Code => _code ??= CodeFlags.Load(
        Texts(CodeFlags.Plugin), Texts(CodeFlags.Program), Texts(CodeFlags.Timeout).LastOrDefault(), shell.Caller);

    public bool WantsJson => Has(JsonFlag);

    // Read from the tokens, so that it holds for a command line with mistakes in it too.
    public bool Has(string flag) => parsed.Tokens.Any(token => token.Type == TokenType.Option && token.Value == flag);

    /// <summary>The values typed after a flag, which the command need not have.</summary>
    public IEnumerable<string> Texts(string flag) => parsed.CommandResult.Children.OfType<OptionResult>()
        .Where(given => given.Option.Name == flag).SelectMany(given => given.Tokens.Select(token => token.Value));

    public T? Value<T>(Option<T> option) => parsed.GetValue(option);

    public T Value<T>(Argument<T> argument) => parsed.GetValue(argument)!;

    public GivenSettings Value(SettingFlags flags) => flags.Read(parsed, shell.Variable);

    /// <summary>Writes the command's one answer to standard output, in the form that was asked for.</summary>
    public void Print(Action<Utf8JsonWriter> forScripts, Action<Display> forPeople)
    {
        _hasPrinted = true;
        if (WantsJson)
            Json.Write(shell.Out, forScripts);
        else
            forPeople(Display.Of(shell));
        shell.Out.Flush();
    }

    /// <summary>For work that may be long, such as compiling: the user sees it go on, and can interrupt it.</summary>
    public Task<T> WhileShowingAsync<T>(string activity, Func<T> work) =>
        ProgressBar.ShowAsync(activity, Task.Run(work).WaitAsync(interruption), shell);

    public void Dispose() => _code?.Dispose();

    public ExitCode Fail(Failure failure)
    {
        shell.Say(failure.Message);
        if (WantsJson && !_hasPrinted)
            Print(json => json.WriteFailure(failure.Status, failure.Cause), _ => { });
        return failure.Exit;
    }
}
