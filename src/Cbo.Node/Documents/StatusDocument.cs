using System.ComponentModel;
using Cbo.Actors.Runs;
using Cbo.Solving;

namespace Cbo.Node.Documents;

internal sealed record StatusDocument(
    int Format,
    string Run,
    [property: Description("solve or sweep.")] string Kind,
    string Game,
    string Method,
    DateTimeOffset Submitted,
    [property: Description("queued, running, interrupted, finished, failed or cancelled.")] string State,
    [property: Description("Rounds finished, or a sweep's cells.")] long Done,
    [property: Description("The most rounds that the run may take, or all of a sweep's cells.")] long Total,
    [property: Description("The verdict of a finished run.")] string? Status,
    double? Regret,
    [property: Description("The newest measurements.")] HistoryRow? Latest,
    [property: Description("Why the run failed.")] string? Error,
    [property: Description("What a change of method revision means for the run.")] string? Notice = null)
{
    public RunStatus ToStatus() => new(
        Run, Game, JsonReading.ParseWord<MethodKind>(Method), Submitted, JsonReading.ParseWord<RunState>(State),
        new(Done, Total, Latest))
    {
        IsSweep = Kind == "sweep",
        Verdict = Status is null ? null : JsonReading.ParseWord<Verdict>(Status),
        Error = Error,
        Notice = Notice,
    };
}
