using System.Text;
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
        var files = app.MapGroup(Root + "/{id}/result").WithTags("runs");
        MapFile(FileNames.Report, StreamedResponse.Html, "Get a run's report.", (result, stream, cancellation) =>
            stream.Write(Encoding.UTF8.GetBytes(RunReport.Of(result, new(code), cancellation))));
        MapTable(FileNames.Strategies, "Get a run's strategies.", ResultCsv.WriteStrategies);
        MapTable(FileNames.Mixtures, "Get the moves between which a run's players randomize.", ResultCsv.WriteMixtures);
        MapTable(FileNames.Outputs, "Get a run's outputs.", ResultCsv.WriteOutputs);
        MapTable(FileNames.ShadowPrices, "Get the slacks and shadow prices of a run's constraints.", ResultCsv.WriteShadowPrices);
        MapTable(FileNames.History, "Get a run's history.", ResultCsv.WriteHistory);

        void MapTable(string name, string summary, Action<Solution, Stream> write) =>
            MapFile(name, StreamedResponse.Csv, summary, (result, stream, _) => write(result.Solution, stream));

        void MapFile(string name, string mediaType, string summary, Action<RunResult, Stream, CancellationToken> write) => files
            .MapGet(name, async Task<IResult> (string id, CancellationToken cancellation) =>
            {
                var result = await OnRunAsync(id, () => runs.ResultAsync(id, cancellation), cancellation);
                return new StreamedResponse(mediaType, stream => write(result, stream, cancellation));
            })
            .Describe<string>($"result-{Path.GetFileNameWithoutExtension(name)}", summary, mediaType: mediaType);
    }
}
