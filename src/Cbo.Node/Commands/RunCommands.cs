using System.CommandLine;
using Cbo.Node.Documents;
using Cbo.Node.Results;
using Cbo.Node.Running;

namespace Cbo.Node.Commands;

internal sealed class RunsCommand : CboCommand
{
    private readonly LocationFlags _location;

    public RunsCommand()
        : base("runs", "List the stored runs, oldest first.")
    {
        _location = new(this, computes: false);
        AddJsonFlag();
    }

    public override async Task<ExitCode> RunAsync(Invocation call)
    {
        var location = _location.Read(call);
        await using var runs = await location.OpenAsync(call.Interruption);
        var all = await runs.ListAsync(call.Interruption);
        var place = location is LocalStore store ? store.Address.ToString() : "the cluster";
        call.Print(json => json.WriteStatuses(all), display => display.ShowStatuses(all, place));
        return ExitCode.Success;
    }
}

/// <summary>A command about one stored run.</summary>
internal abstract class RunCommand : CboCommand
{
    private readonly Argument<string> _id = new("ID") { Description = "The run, as 'cbo runs' lists it." };
    private readonly LocationFlags _location;

    protected RunCommand(string name, string description, bool computes = false)
        : base(name, description)
    {
        Add(_id);
        _location = new(this, computes);
        AddJsonFlag();
    }

    public sealed override async Task<ExitCode> RunAsync(Invocation call)
    {
        var location = _location.Read(call);
        await using var runs = await location.OpenAsync(call.Interruption);
        return await RunAsync(new StoredRun(call.Value(_id), runs, location), call);
    }

    protected abstract Task<ExitCode> RunAsync(StoredRun run, Invocation call);
}

internal sealed class StatusCommand() : RunCommand("status", "Show how far a run has come.")
{
    protected override async Task<ExitCode> RunAsync(StoredRun run, Invocation call) =>
        run.Print(await run.Runs.StatusAsync(run.Id, call.Interruption), call);
}

internal class ResultCommand : RunCommand
{
    private readonly OutFlag _out;

    public ResultCommand()
        : this("result", "Show a finished run's result, or what a sweep has found so far.")
    {
    }

    protected ResultCommand(string name, string description)
        : base(name, description)
    {
        _out = new(this);
        CodeFlags.AddTo(this);
    }

    protected override async Task<ExitCode> RunAsync(StoredRun run, Invocation call)
    {
        var status = await run.Runs.StatusAsync(run.Id, call.Interruption);
        run.SayNotice(status, call);
        return await run.DeliverAsync(status, _out.Read(call), call);
    }
}

internal sealed class ReportCommand() : ResultCommand("report", "Save a run's files, or a sweep's cells so far.")
{
    protected override Task<ExitCode> RunAsync(StoredRun run, Invocation call) => call.Has(OutFlag.Name)
        ? base.RunAsync(run, call)
        : throw new BadInputException("cbo report needs --out DIR, the folder for the files.");
}

internal sealed class ResumeCommand : RunCommand
{
    private readonly OutFlag _out;

    public ResumeCommand()
        : base("resume", "Go on with a run from its last checkpoint.", computes: true) => _out = new(this);

    protected override async Task<ExitCode> RunAsync(StoredRun run, Invocation call)
    {
        var destination = _out.Read(call);
        var cancellation = run.Location is RemoteCluster ? call.Interruption : CancellationToken.None;
        var status = await run.Runs.ResumeAsync(run.Id, cancellation);
        return await run.FollowAsync(status, destination, call);
    }
}

internal sealed class CancelCommand() : RunCommand("cancel", "Stop a run, in whichever process it is running.")
{
    protected override async Task<ExitCode> RunAsync(StoredRun run, Invocation call) =>
        run.Print(await run.Runs.CancelAsync(run.Id, call.Interruption), call);
}

internal sealed class DeleteCommand() : RunCommand("delete", "Remove a run and its result from the store.")
{
    protected override async Task<ExitCode> RunAsync(StoredRun run, Invocation call)
    {
        await run.Runs.DeleteAsync(run.Id, call.Interruption);
        call.Print(json => json.WriteDeletion(run.Id), display => display.Line($"Deleted run {run.Id}."));
        return ExitCode.Success;
    }
}
