using System.CommandLine;
using Cbo.Node.Commands;
using Cbo.Node.Running;

namespace Cbo.Node.Flags;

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

    private readonly HomeFlags _home;

    public EngineFlags(Command command)
    {
        command.Add(_engine);
        command.Add(_name);
        _home = new(command, computes: true);
    }

    public IEngine Read(Invocation call) => Choose(call) switch
    {
        (Store store, _, IsDirect: true) => new OnThreads(store.Threads),
        var (home, name, _) => home.Engine(name),
    };

    /// <summary>The direct engine takes only the threads from its home.</summary>
    public (IRunHome Home, string? Name, bool IsDirect) Choose(Invocation call)
    {
        var name = call.Value(_name);
        return call.Value(_engine)?.ToLowerInvariant() switch
        {
            null or "actors" => (_home.Read(call), name, false),
            "direct" when name is not null => throw StoresNothing("--name"),
            "direct" when _home.Chosen(call) is { } flag => throw StoresNothing(flag),
            "direct" => (_home.ReadStore(call), null, true),
            _ => throw new BadInputException($"--engine must be actors or direct, not '{call.Value(_engine)}'."),
        };
    }

    private static BadInputException StoresNothing(string flag) =>
        new($"{flag} has no effect with --engine direct, which stores nothing. Drop one of the two.");
}
