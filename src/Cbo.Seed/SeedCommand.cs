using System.CommandLine;
using System.CommandLine.Invocation;
using Cbo.Actors.Clustering;
using Cbo.Actors.Settings;
using Cbo.Solving;

namespace Cbo.Seed;

/// <summary>The <c>cbo-seed</c> program. Its exit codes are those of <c>cbo</c>.</summary>
/// <param name="variables">Reads an environment variable.</param>
internal sealed class SeedCommand(TextWriter output, TextWriter error, Func<string, string?> variables)
{
    private const int Failed = 1;
    private const int BadInput = 2;

    private readonly SettingFlags _flags = new(MemberSettings.All);

    public async Task<int> RunAsync(IReadOnlyList<string> arguments, CancellationToken stop)
    {
        var command = new RootCommand("A contact point and a vote in a cbo cluster, with no players and no database.");
        _flags.AddTo(command);
        var parsed = command.Parse(arguments, new() { EnablePosixBundling = false, ResponseFileTokenReplacer = null });
        if (parsed.Action is not (null or ParseErrorAction))
            return parsed.Invoke(new InvocationConfiguration { Output = output, Error = error });

        try
        {
            var options = MemberSettings.Read(Given(parsed), Say);
            await using var seed = await SeedMember.StartAsync(options, stop);
            throw new RunFailedException(await seed.Stopped.WaitAsync(stop));
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            return 0;
        }
        catch (Exception failure)
        {
            Say($"error: {(variables("CBO_DEBUG") is null or "" ? failure.Message : failure)}");
            return failure is BadInputException ? BadInput : Failed;
        }
    }

    private GivenSettings Given(ParseResult parsed)
    {
        const string Help = " See 'cbo-seed --help'.";
        if (parsed.UnmatchedTokens is [var stray, ..])
        {
            // A value is never repeated: it could be a node's secret, given to the wrong program.
            var flag = stray.Split('=')[0];
            var hint = Spelling.Hint(flag, MemberSettings.All.Select(setting => setting.Flag));
            throw new BadInputException(flag.StartsWith('-')
                ? $"cbo-seed has no flag {flag}.{(hint == "" ? Help : hint)}"
                : $"cbo-seed takes only flags, each with at most one value.{Help}");
        }

        return parsed.Errors is [var first, ..]
            ? throw new BadInputException(first.Message + Help)
            : _flags.Read(parsed, variables);
    }

    private void Say(string line)
    {
        try
        {
            error.WriteLine(line);
        }
        catch (IOException)
        {
            // A full or closed log is no reason to give up the cluster's deciding vote.
        }
    }
}
