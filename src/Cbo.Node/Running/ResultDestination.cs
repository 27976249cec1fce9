using Cbo.Model;
using Cbo.Node.Documents;
using Cbo.Node.Reports;
using Cbo.Node.Results;
using Cbo.Node.Terminal;
using Cbo.Solving;

namespace Cbo.Node.Running;

/// <summary>Where a result goes: to standard output, and to the folder of <c>--out</c> if there is one.</summary>
internal sealed record ResultDestination(OutFolder? Folder)
{
    /// <summary>The run's game, if this command has compiled it. The report then need not.</summary>
    public GameModel? Game { get; init; }

    public async Task<ExitCode> DeliverAsync(RunResult result, Invocation call)
    {
        var (total, saved) = (call.Elapsed, Array.Empty<string>());
        try
        {
            saved = await SaveAsync(() => FilesOf(result, total, call), call);
        }
        finally
        {
            // Even after a full disk: the direct engine has no other copy of the answer.
            call.Print(json => json.WriteResult(result, total), display => display.ShowResult(result, Game));
        }

        if (Folder is not null && !call.WantsJson)
            call.Shell.Say($"Saved {string.Join(", ", saved[..^1])} and {saved[^1]} in {Folder.Path}.");
        var succeeded = result.Settings.Prove
            ? result.Solution is { Verdict: Verdict.Equilibrium, Proved: true }
            : result.Solution.Verdict is Verdict.Equilibrium or Verdict.Estimated or Verdict.Unverified;
        return succeeded ? ExitCode.Success : ExitCode.NoEquilibrium;
    }

    /// <summary>A sweep succeeds whatever became of its cells.</summary>
    public async Task<ExitCode> DeliverAsync(SweepResult sweep, Invocation call)
    {
        List<string> saved = [.. (await SaveAsync(() => FilesOf(sweep), call)).Select(name => Path.Combine(Folder!.Path, name))];
        call.Print(json => json.WriteSweep(sweep, call.Elapsed), display => display.ShowSweep(sweep, saved));
        return ExitCode.Success;
    }

    private static IEnumerable<SavedFile> FilesOf(SweepResult sweep)
    {
        if (sweep.Grid.Sweep.KeepsHistory)
            yield return new(FileNames.History, sweep.WriteHistory);
        if (sweep.Summary.HasMixtures)
            yield return new(FileNames.Mixtures, sweep.WriteMixtures);
        yield return new(FileNames.Cells, sweep.WriteCells);
        yield return new(FileNames.Report, sweep.WriteReport);
    }

    /// <summary>The JSON comes last, so a script that waits for it finds the others too.</summary>
    private IEnumerable<SavedFile> FilesOf(RunResult result, TimeSpan total, Invocation call)
    {
        var (solution, answer) = (result.Solution, result.Solution.Answer);
        var context = new ReportContext(call.Code)
        {
            CodeFlags = CodeFlags.Typed(call),
            Encoding = call.Texts(Invocation.EncodingFlag).FirstOrDefault(),
            Game = Game,
        };
        yield return new(FileNames.Report, RunReport.Of(result, context, call.Interruption));
        yield return new(FileNames.Strategies, solution.WriteStrategies);
        if (answer.IsMixed)
            yield return new(FileNames.Mixtures, solution.WriteMixtures);
        if (answer.Outputs.Count > 0)
            yield return new(FileNames.Outputs, solution.WriteOutputs);
        if (answer.SharedConstraints.Count > 0 || answer.Players.Any(player => player.Constraints.Count > 0))
            yield return new(FileNames.ShadowPrices, solution.WriteShadowPrices);
        yield return new(FileNames.History, solution.WriteHistory);
        yield return new(FileNames.Result, stream => Json.Write(stream, json => json.WriteResult(result, total)));
    }

    /// <summary>Gives the files' names. Ctrl-C does not cut it short, since the work that they hold is done.</summary>
    private async Task<string[]> SaveAsync(Func<IEnumerable<SavedFile>> filesOf, Invocation call)
    {
        return Folder is null ? [] : await ProgressBar.ShowAsync("saving the files", Task.Run(Save), call.Shell);

        string[] Save()
        {
            SavedFile[] files = [.. filesOf()];
            Folder.Write(files);
            return Array.ConvertAll(files, file => file.Name);
        }
    }
}
