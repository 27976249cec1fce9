using System.CommandLine;
using Cbo.Model;
using Cbo.Node.Results;
using Cbo.Node.Running;
using Cbo.Node.Terminal;
using Cbo.Solving;
using Cbo.Sweeps;

namespace Cbo.Node.Commands;

/// <summary>A flag for each solver setting.</summary>
internal sealed class SolverFlags
{
    private readonly List<Flag> _flags;

    public SolverFlags(Command command, IEnumerable<SolverSetting> settings)
    {
        _flags = [.. settings.Select(setting => setting.Name switch
        {
            "verify" => Switch(setting, "--no-verify", "Do not check the answer.", "false"),
            "prove" => Switch(setting, "--prove", "Try far harder for a proof, and exit with 0 only if there is one.", "true"),
            "mixed" => Switch(setting, "--mixed", "Let players randomize. The default tolerance is then 1e-3.", "true"),
            _ => WithValue(setting),
        })];
        foreach (var flag in _flags)
            command.Add(flag.Option);
    }

    /// <summary>The game file's settings, with the flags laid over them.</summary>
    public SolverSettings Apply(Invocation call, SolverSettings settings)
    {
        var given = _flags.Where(flag => flag.Read(call) is not null).ToList();
        foreach (var (setting, option, read) in given)
        {
            var text = read(call)!;
            settings = setting.TryWrite(settings, text.Trim())
                ?? throw new BadInputException($"{option.Name} must be {setting.Expects}, not '{text}'.");
        }

        // Ignoring such a flag would let the user believe that it had an effect.
        foreach (var (setting, option, _) in given)
        {
            if (setting.Method is { } method && method != settings.Method)
            {
                throw new BadInputException(
                    $"{option.Name} has no effect on the {settings.Method.Word()} method. "
                    + $"Drop it, or add --method {method.Word()}.");
            }
        }

        if (settings is { Prove: true, Verify: false } && given.Exists(flag => flag.Setting.Name is "prove" or "verify"))
            throw new BadInputException("A proof is part of the check, so --prove can't go with --no-verify. Drop one of them.");
        return settings;
    }

    private static Flag Switch(SolverSetting setting, string name, string description, string value)
    {
        var option = new Option<bool>(name) { Description = description, Arity = ArgumentArity.Zero };
        return new(setting, option, call => call.Value(option) ? value : null);
    }

    private static Flag WithValue(SolverSetting setting)
    {
        var scope = setting.Method is { } method ? $"For --method {method.Word()}. " : "";
        var usual = setting.Read(new SolverSettings());
        var number = usual is null ? null : Levels.Number(usual);
        var shown = number is { } value ? Printable.Number(value, digits: 7) : usual;
        var option = new Option<string>($"--{setting.Name}")
        {
            HelpName = usual is not null && number is null ? setting.Expects.Replace(" or ", "|")
                : setting.Name == "time-limit" ? "SECONDS"
                : "N",
            Description = scope + setting.Description + (shown is null ? "" : $" [default: {shown}]"),
        };
        return new(setting, option, call => call.Value(option));
    }

    /// <param name="Read">The setting's text, or null if the flag was not given.</param>
    private sealed record Flag(SolverSetting Setting, Option Option, Func<Invocation, string?> Read);
}
