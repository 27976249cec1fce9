using System.Text.Json;
using Cbo.Node.Running;
using Cbo.Node.Terminal;

namespace Cbo.Node.Commands;

/// <summary>Runs another command for a program. The arguments come on standard input, which has no limit on length.</summary>
internal sealed class PipeCommand() : CboCommand("pipe", "Run a command for another program, such as the Python package.")
{
    public override async Task<ExitCode> RunAsync(Invocation call)
    {
        var (shell, input) = (call.Shell, call.Shell.OpenInput());
        var (arguments, game) = Parse(await Task.Run(input.ReadLine).WaitAsync(call.Interruption));
        var caller = new Caller(shell.Error) { Game = game };

        // Not disposed, since the listener may stop it after the command has ended.
        var interruption = CancellationTokenSource.CreateLinkedTokenSource(call.Interruption);
        new Thread(() => caller.Listen(input, () => _ = interruption.CancelAsync())) { IsBackground = true }.Start();
        return await CommandLine.RunAsync(arguments, shell with { Caller = caller }, interruption.Token);
    }

    private static (string[] Arguments, string? Game) Parse(string? line)
    {
        try
        {
            using var request = JsonDocument.Parse(line ?? "");
            var arguments = request.RootElement.GetProperty("arguments").EnumerateArray();
            var game = request.RootElement.TryGetProperty("game", out var text) ? text.GetString() : null;
            return ([.. arguments.Select(word => word.GetString() ?? throw new JsonException())], game);
        }
        catch (Exception error) when (error is JsonException or KeyNotFoundException or InvalidOperationException)
        {
            throw new BadInputException("""cbo pipe needs a line such as {"arguments": ["solve", "game.toml", "--json"]}.""");
        }
    }
}
