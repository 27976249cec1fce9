using Cbo.Node.Documents;
using Cbo.Node.Reports;
using Cbo.Node.Results;
using Cbo.Node.Terminal;
using Cbo.Solving;

namespace Cbo.Node.Running;

/// <summary>Where a result goes: to standard output, and to the folder of <c>--out</c> if there is one.</summary>
internal sealed record ResultDestination(OutFolder? Folder)
{
    public ExitCode Deliver(RunResult result, Invocation call)
    {
        var (total, files) = (call.Elapsed, Array.Empty<SavedFile>());
        try
        {
            Folder?.Write(files = FilesOf(result, total, call));
        }
        finally
        {
            // Even after a full disk: the direct engine has no other copy of the answer.
            call.Print(json => json.WriteResult(result, total), display => display.ShowResult(result));
        }

        if (Folder is not null && !call.WantsJson)
            call.Shell.Say($"Saved {Printable.List([.. files.Select(file => file.Name)])} in {Folder.Path}.");
        return result.Solution.Verdict is Verdict.Equilibrium or Verdict.Unverified ? ExitCode.Success : ExitCode.NoEquilibrium;
    }

    /// <summary>A sweep succeeds whatever became of its cells.</summary>
    public ExitCode Deliver(SweepResult sweep, Invocation call)
    {
        List<SavedFile> files = [new(FileNames.Cells, sweep.WriteCells), new(FileNames.Report, sweep.WriteReport)];
        if (sweep.Grid.Sweep.KeepsHistory)
            files.Insert(0, new(FileNames.History, sweep.WriteHistory));
        Folder?.Write(files);

        var saved = Folder is null ? [] : files.ConvertAll(file => Path.Combine(Folder.Path, file.Name));
        call.Print(json => json.WriteSweep(sweep, call.Elapsed), display => display.ShowSweep(sweep, saved));
        return ExitCode.Success;
    }

    /// <summary>The JSON comes last, so a script that waits for it finds the others too.</summary>
    private static SavedFile[] FilesOf(RunResult result, TimeSpan total, Invocation call) =>
    [
        new(FileNames.Report, RunReport.Of(result, call.Code, CodeFlags.Typed(call), call.Interruption)),
        new(FileNames.Strategies, ResultCsv.StrategiesOf(result)),
        new(FileNames.History, ResultCsv.HistoryOf(result)),
        new(FileNames.Result, Json.Document(json => json.WriteResult(result, total))),
    ];
}
