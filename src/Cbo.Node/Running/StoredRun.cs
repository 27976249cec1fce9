using System.Globalization;
using Cbo.Actors.Runs;
using Cbo.Node.Commands;
using Cbo.Node.Results;
using Cbo.Node.Terminal;
using Cbo.Solving;

namespace Cbo.Node.Running;

/// <summary>One run in an open store.</summary>
internal sealed record StoredRun(string Id, IRuns Runs, Store Store)
{
    /// <summary>The command that a user most likely wants next, if any.</summary>
    public string? NextCommand(RunState state) => state switch
    {
        RunState.Finished => Command("result"),
        RunState.Interrupted or RunState.Cancelled => Command("resume"),
        _ => null,
    };

    /// <summary>Waits for the result of a run that has just been submitted or resumed.</summary>
    public async Task<RunResult> FollowAsync(RunStatus status, ResultOutput output, Invocation call)
    {
        try
        {
            if (status.State is RunState.Queued or RunState.Running)
                call.Shell.Say($"Run {Id} is {status.State.Word()}.");

            var bar = new ProgressBar();
            status = await bar.ShowDuringAsync(EndAsync(bar, call.Interruption), call.Shell);
            return status.State switch
            {
                RunState.Finished => await Runs.ResultAsync(Id, call.Interruption),
                RunState.Cancelled => throw new RunFailedException($"The run was cancelled. {HowToResume(output, call)}"),
                _ => throw new RunFailedException($"Run {Id} failed. {status.Error}"),
            };
        }
        catch (OperationCanceledException) when (call.Interruption.IsCancellationRequested)
        {
            throw new InterruptedException($"Interrupted. {HowToResume(output, call)}");
        }
    }

    private async Task<RunStatus> EndAsync(ProgressBar bar, CancellationToken interruption)
    {
        while (true)
        {
            await foreach (var status in Runs.FollowAsync(Id, interruption))
            {
                bar.Report(status.Progress);
                if (status.State is RunState.Finished or RunState.Failed or RunState.Cancelled)
                    return status;
            }

            // The process that had the run in hand is gone, and this one still wants the result.
            interruption.ThrowIfCancellationRequested();
            await Runs.ResumeAsync(Id, interruption);
        }
    }

    private string HowToResume(ResultOutput output, Invocation call)
    {
        List<string> flags = [];
        if (Store.Threads != Environment.ProcessorCount)
            flags.AddRange("--threads", Store.Threads.ToString(CultureInfo.InvariantCulture));
        if (output.Folder is { } folder)
            flags.AddRange("--out", folder.Path);
        if (call.WantsJson)
            flags.Add(CboCommand.JsonFlag);
        return $"To go on with run {Id}:\n  {Command("resume", flags)}";
    }

    private string Command(string verb, params IEnumerable<string> flags) =>
        Printable.Command([verb, Id, .. Store.Address.Flags, .. flags]);
}
