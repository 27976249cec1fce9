using System.CommandLine;
using System.Globalization;
using Cbo.Node.Running;

namespace Cbo.Node.Commands;

/// <summary>Where runs are kept and, for a command that computes, on how many threads.</summary>
internal sealed class StoreFlags
{
    public const int MaxThreads = 4096;

    private readonly Option<string> _store = new("--store")
    {
        HelpName = "STORE",
        Description = $"A SQLite file or a postgres:// address. [default: CBO_STORE, or {StoreAddress.DefaultPath}]",
    };

    private readonly Option<string>? _threads;

    public StoreFlags(Command command, bool computes)
    {
        command.Add(_store);
        if (!computes)
            return;
        command.Add(_threads = new("--threads") { HelpName = "N", Description = "Compute threads. [default: every core]" });
        CodeFlags.AddTo(command);
    }

    public bool NamesStore(Invocation call) => call.Value(_store) is not null;

    public bool NamesThreads(Invocation call) => _threads is not null && call.Value(_threads) is not null;

    public LocalStore Read(Invocation call)
    {
        var address = (call.Value(_store), call.Shell.Variable("CBO_STORE")) switch
        {
            ({ } flag, _) when string.IsNullOrWhiteSpace(flag) => throw new BadInputException("--store is empty."),
            ({ } flag, _) => new StoreAddress(flag, StoreOrigin.Flag),
            (_, { Length: > 0 } variable) => new StoreAddress(variable, StoreOrigin.Environment),
            _ => new StoreAddress(StoreAddress.DefaultPath, StoreOrigin.Default),
        };
        return new(address, ReadThreads(call), call.Code, CodeFlags.Typed(call));
    }

    private int ReadThreads(Invocation call)
    {
        if (_threads is null || call.Value(_threads) is not { } text)
            return Environment.ProcessorCount;
        return int.TryParse(text, CultureInfo.InvariantCulture, out var threads) && threads is >= 1 and <= MaxThreads
            ? threads
            : throw new BadInputException($"--threads must be a whole number from 1 to {MaxThreads}, not '{text}'.");
    }
}
