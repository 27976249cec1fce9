using Cbo.Node.Results;
using Cbo.Solving;

namespace Cbo.Node.Commands;

/// <summary>Where a result goes: to standard output, and to the folder of <c>--out</c> if there is one.</summary>
internal sealed record ResultOutput(OutputFolder? Folder)
{
    public ExitCode Deliver(RunResult result, Invocation call)
    {
        var total = call.Elapsed;
        try
        {
            Folder?.Write(ResultFiles.Of(result, total));
        }
        finally
        {
            // Even after a full disk: the direct engine has no other copy of the answer.
            call.Print(json => json.WriteResult(result, total), display => display.ShowResult(result));
        }

        return result.Solution.Verdict is Verdict.Equilibrium or Verdict.Unverified ? ExitCode.Success : ExitCode.NoEquilibrium;
    }
}
