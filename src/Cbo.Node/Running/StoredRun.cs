using Cbo.Actors.Runs;
using Cbo.Node.Documents;
using Cbo.Node.Results;
using Cbo.Node.Terminal;
using Cbo.Solving;

namespace Cbo.Node.Running;

/// <summary>One run in an open store or on a cluster.</summary>
internal sealed record StoredRun(string Id, IRuns Runs, IRunLocation Location)
{
    public ExitCode Print(RunStatus status, Invocation call)
    {
        call.Print(json => json.WriteStatus(status), display => display.ShowStatus(status, NextCommand(status.State)));
        return ExitCode.Success;
    }

    /// <summary>Delivers the result of a run that has just been submitted or resumed, unless the user would not wait.</summary>
    public async Task<ExitCode> FollowAsync(RunStatus status, ResultDestination destination, Invocation call)
    {
        call.Shell.Caller?.NameRun(Id);
        if (Location is RemoteCluster { Detach: true })
            return Print(status, call);

        try
        {
            if (status.State is RunState.Queued or RunState.Running)
                call.Shell.Say($"Run {Id} is {status.State.Word()}.");
            SayNotice(status, call);

            status = await WaitAsync(status, call);
            return status.State switch
            {
                RunState.Finished => await DeliverAsync(status, destination, call),
                RunState.Cancelled => throw new RunFailedException($"The run was cancelled. {HowToResume(destination, call)}"),
                _ => throw new RunFailedException($"Run {Id} failed. {status.Error}"),
            };
        }
        catch (OperationCanceledException) when (call.Interruption.IsCancellationRequested)
        {
            var fate = Location is RemoteCluster
                ? $" The cluster keeps computing, unless you stop it:\n  {Command("cancel")}\n"
                : " ";
            throw new InterruptedException($"Interrupted.{fate}{HowToResume(destination, call)}");
        }
        catch (UnavailableException outage)
        {
            throw new RunFailedException($"{outage.Message}\nThe run is not lost. {HowToResume(destination, call)}");
        }
    }

    public void SayNotice(RunStatus status, Invocation call)
    {
        if (status.Notice is { } notice)
            call.Shell.Say($"Run {Id}: {notice}");
    }

    /// <summary>Shows the progress until the run has finished, failed or been cancelled.</summary>
    public Task<RunStatus> WaitAsync(RunStatus status, Invocation call)
    {
        var bar = new ProgressBar { CountsCells = status.IsSweep };
        return bar.ShowDuringAsync(EndAsync(bar, call.Interruption), call.Shell);
    }

    /// <summary>A sweep delivers the cells that it has, in whatever state it is.</summary>
    public async Task<ExitCode> DeliverAsync(RunStatus status, ResultDestination destination, Invocation call)
    {
        if (!status.IsSweep)
            return await destination.DeliverAsync(await Runs.ResultAsync(Id, call.Interruption), call);
        using var sweep = await SweepResult.FetchAsync(Runs, Id, call.Interruption);
        return await destination.DeliverAsync(sweep, call);
    }

    /// <summary>The command that a user most likely wants next, if any.</summary>
    private string? NextCommand(RunState state) => state switch
    {
        RunState.Finished => Command("result"),
        RunState.Interrupted or RunState.Cancelled => Command("resume"),
        RunState.Queued or RunState.Running when Location is RemoteCluster => Command("resume"),
        _ => null,
    };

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

    private string HowToResume(ResultDestination destination, Invocation call)
    {
        List<string> flags = [.. Location.ComputeFlags];
        if (destination.Folder is { } folder)
            flags.AddRange("--out", folder.Path);
        if (call.WantsJson)
            flags.Add(Invocation.JsonFlag);
        return $"To go on with run {Id}:\n  {Command("resume", flags)}";
    }

    private string Command(string verb, params IEnumerable<string> flags) =>
        Printable.Command([verb, Id, .. Location.Flags, .. flags]);
}
