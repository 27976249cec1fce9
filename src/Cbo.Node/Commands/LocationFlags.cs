using System.CommandLine;
using Cbo.Actors.Storage;
using Cbo.Node.Running;

namespace Cbo.Node.Commands;

/// <summary>A store or a cluster. A flag wins over a variable, and CBO_CLUSTER over CBO_STORE.</summary>
internal sealed class LocationFlags
{
    public const string DetachFlag = "--detach";

    private readonly StoreFlags _store;
    private readonly ClusterFlags _cluster;

    public LocationFlags(Command command, bool computes)
    {
        _store = new(command, computes);
        _cluster = new(command);
        if (computes)
        {
            command.Add(new Option<bool>(DetachFlag)
            {
                Description = "Return as soon as the cluster has the run.",
                Arity = ArgumentArity.Zero,
            });
        }
    }

    /// <summary>The flag that chose a location, if any did.</summary>
    public string? Chosen(Invocation call) =>
        _store.NamesStore(call) ? "--store" : _cluster.NamesCluster(call) ? "--cluster" : null;

    public IRunLocation Read(Invocation call)
    {
        if (_store.NamesStore(call) && _cluster.NamesCluster(call))
            throw new BadInputException("--store has no effect with --cluster, which has its own store. Drop one of the two.");
        if (_store.NamesStore(call) || _cluster.Read(call) is not { } cluster)
            return Warned(ReadStore(call), call);

        // With --out, a program draws the report's curves here.
        var hasIdleProgram = call.Has(CodeFlags.Program) && !call.Has(OutFlag.Name);
        return (_store.NamesThreads(call) ? "--threads" : hasIdleProgram ? CodeFlags.Program : null) is { } flag
            ? throw new BadInputException($"{flag} has no effect on a cluster, where each node has its own. Drop it.")
            : cluster;
    }

    public LocalStore ReadStore(Invocation call) =>
        (call.Has(DetachFlag) ? DetachFlag : _cluster.AccessFlag(call)) is { } flag
            ? throw new BadInputException($"{flag} has no effect without a cluster. Drop it, or use --cluster URL.")
            : _store.Read(call);

    private static LocalStore Warned(LocalStore store, Invocation call)
    {
        if (SqlStore.At(store.Address.Text).Warning is { } warning)
            call.Shell.Say(warning);
        return store;
    }
}
