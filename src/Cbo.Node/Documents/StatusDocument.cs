using System.ComponentModel;
using Cbo.Actors.Runs;
using Cbo.Solving;

namespace Cbo.Node.Documents;

internal sealed record StatusDocument(
    int Format,
    string Run,
    string Game,
    string Method,
    DateTimeOffset Submitted,
    [property: Description("queued, running, interrupted, finished, failed or cancelled.")] string State,
    [property: Description("Rounds finished.")] long Done,
    [property: Description("The most rounds that the run may take.")] long Total,
    [property: Description("The verdict of a finished run.")] string? Status,
    double? Regret,
    [property: Description("The newest measurements.")] HistoryRow? Latest,
    [property: Description("Why the run failed.")] string? Error)
{
    public RunStatus ToStatus() => new(
        Run, Game, Document.Meaning<MethodKind>(Method), Submitted, Document.Meaning<RunState>(State), new(Done, Total, Latest))
    {
        Verdict = Status is null ? null : Document.Meaning<Verdict>(Status),
        Error = Error,
    };
}
