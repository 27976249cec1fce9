using System.CommandLine;
using Cbo.Node.Running;

namespace Cbo.Node.Commands;

/// <summary>Where new work runs.</summary>
internal sealed class EngineFlags
{
    private readonly Option<string> _engine = new("--engine")
    {
        HelpName = "actors|direct",
        Description = "The actors store the run and can resume it. Direct stores nothing and starts fastest. [default: actors]",
    };

    private readonly Option<string> _name = new("--name")
    {
        HelpName = "ID",
        Description = "The run's id. The same command with the same name never repeats work.",
    };

    private readonly LocationFlags _location;

    public EngineFlags(Command command)
    {
        command.Add(_engine);
        command.Add(_name);
        _location = new(command, computes: true);
    }

    public IRunner Read(Invocation call) => Choose(call) switch
    {
        (LocalStore store, _, IsDirect: true) => new DirectRunner(store.Threads),
        var (location, name, _) => location.Runner(name),
    };

    /// <summary>The direct engine takes only the threads from its location.</summary>
    public (IRunLocation Location, string? Name, bool IsDirect) Choose(Invocation call)
    {
        var name = call.Value(_name);
        return call.Value(_engine)?.ToLowerInvariant() switch
        {
            null or "actors" => (_location.Read(call), name, false),
            "direct" when name is not null => throw StoresNothing("--name"),
            "direct" when _location.Chosen(call) is { } flag => throw StoresNothing(flag),
            "direct" => (_location.ReadStore(call), null, true),
            _ => throw new BadInputException($"--engine must be actors or direct, not '{call.Value(_engine)}'."),
        };
    }

    private static BadInputException StoresNothing(string flag) =>
        new($"{flag} has no effect with --engine direct, which stores nothing. Drop one of the two.");
}
