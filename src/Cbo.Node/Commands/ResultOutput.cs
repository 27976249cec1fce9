using Cbo.Node.Flags;
using Cbo.Node.Reports;
using Cbo.Node.Results;
using Cbo.Node.Terminal;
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
            Folder?.Write([ReportOf(result, call), .. ResultFiles.Of(result, total)]);
        }
        finally
        {
            // Even after a full disk: the direct engine has no other copy of the answer.
            call.Print(json => json.WriteResult(result, total), display => display.ShowResult(result));
        }

        if (Folder is not null && !call.WantsJson)
            call.Shell.Say($"Saved {Printable.List(ResultFiles.Names)} in {Folder.Path}.");
        return result.Solution.Verdict is Verdict.Equilibrium or Verdict.Unverified ? ExitCode.Success : ExitCode.NoEquilibrium;
    }

    private static OutputFile ReportOf(RunResult result, Invocation call) =>
        new(ResultFiles.Report, RunReport.Of(result, call.Code, CodeFlags.Typed(call), call.Interruption));
}
