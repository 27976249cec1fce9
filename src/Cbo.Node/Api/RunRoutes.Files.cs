using Cbo.Games;
using Cbo.Node.Reports;
using Cbo.Node.Results;
using Cbo.Solving;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Cbo.Node.Api;

// The files that --out saves of a finished run.
internal sealed partial class RunRoutes
{
    public void MapResultFiles(IEndpointRouteBuilder app, LocalCode code)
    {
        var files = app.MapGroup("/v1/runs/{id}/result").WithTags("runs");
        MapFile(FileNames.Report, HtmlType, "Get a run's report.", (result, stop) => RunReport.Of(result, code, [], stop));
        MapFile(FileNames.Strategies, CsvType, "Get a run's strategies.", (result, _) => ResultCsv.StrategiesOf(result));
        MapFile(FileNames.History, CsvType, "Get a run's history.", (result, _) => ResultCsv.HistoryOf(result));

        void MapFile(string name, string mediaType, string summary, Func<RunResult, CancellationToken, string> textOf) => files
            .MapGet(name, async (string id, CancellationToken cancellation) =>
            {
                var result = await OnRunAsync(id, () => runs.ResultAsync(id, cancellation), cancellation);

                // A report may wait long for the user's simulation, which must not hold a thread of the pool.
                var text = await Task.Factory.StartNew(
                    () => textOf(result, cancellation), cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default);
                return (IResult)TypedResults.Text(text, mediaType);
            })
            .Describe<string>($"result-{Path.GetFileNameWithoutExtension(name)}", summary, mediaType: mediaType);
    }
}
