using Cbo.Actors.Common;
using Cbo.Actors.Runs;
using Cbo.Actors.Storage;
using Cbo.Rounds;
using Cbo.Solving;
using Cbo.Sweeps;

namespace Cbo.Actors.Runtime;

/// <summary>Gives actors a run's method or grid from the store, since a request may be far too large for a message.</summary>
internal sealed class RunLoader(SqlStore store, MethodCache methods, NodeOptions options)
{
    public RunRecord Find(string run, long epoch) =>
        // An epoch from before the submission is that of a deleted run of the same name.
        StoreException.Wrap(() => store.Find(run)) is { } record && epoch > record.Submission.UnixMicroseconds
            ? record
            : throw new StoreException($"Run '{run}' is not in this node's store.");

    /// <exception cref="BadInputException">This process can't compute the run.</exception>
    public IMethod MethodOf(RunRecord run)
    {
        RequireCurrentRevision(run);
        return methods.MethodOf(run.Submission.Request, () => RequestOf(run));
    }

    /// <summary>A method that can play at least these players. It is the whole game's, if this process has that.</summary>
    /// <inheritdoc cref="MethodOf(RunRecord)" path="/exception"/>
    public IMethod MethodOf(RunRecord run, Range players)
    {
        RequireCurrentRevision(run);
        if (methods.Find(run.Submission.Request) is { } whole)
            return whole;
        var request = RequestOf(run);
        return options.Build(request with { Game = request.Game with { OnlyPlayers = players } }).Method;
    }

    /// <inheritdoc cref="MethodOf(RunRecord)" path="/exception"/>
    public Grid GridOf(RunRecord sweep)
    {
        RequireCurrentRevision(sweep);
        return options.GridOf(RequestOf(sweep));
    }

    /// <summary>Nodes of two revisions in one run would give the bits of neither.</summary>
    private void RequireCurrentRevision(RunRecord run)
    {
        if (run.Revision != run.CurrentRevision)
        {
            throw new BadInputException(
                FormattableString.Invariant($"{options.ProcessName} has revision {run.CurrentRevision} of the method, ")
                + FormattableString.Invariant($"and the run needs revision {run.Revision}. ")
                + "Give every node the newest version of cbo, and resume the run.");
        }
    }

    private SolveRequest RequestOf(RunRecord run) => StoreException.Wrap(() => store.RequestOf(run));
}
