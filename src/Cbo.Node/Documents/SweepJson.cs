using System.Text.Json;
using Cbo.Node.Results;
using Cbo.Sweeps;

namespace Cbo.Node.Documents;

/// <summary>A sweep's summary, for scripts.</summary>
internal static class SweepJson
{
    public static void WriteSweep(this Utf8JsonWriter json, SweepResult sweep, TimeSpan total)
    {
        var (request, summary) = (sweep.Grid.Request, sweep.Summary);
        json.WriteStartDocument();
        json.WriteString("run", sweep.Run);
        json.WriteString("kind", "sweep");
        json.WriteString("game", sweep.Game);
        json.WriteString("method", request.Settings.Method.Word());
        json.WriteNumber("seed", request.Settings.Seed);
        json.WriteString("status", sweep.IsComplete ? "complete" : "partial");
        json.WriteNumber("done", summary.Rows);
        json.WriteNumber("total", sweep.Grid.Rows);
        json.WriteStartObject("cells");
        foreach (var status in Enum.GetValues<CellStatus>())
            json.WriteNumber(status.Word(), summary[status]);
        json.WriteEndObject();
        json.WriteNumber("proved", Enum.GetValues<CellStatus>().Sum(summary.ProvedAmong));
        json.WriteString("fingerprint", summary.Fingerprint);
        json.WriteStartObject("seconds");
        json.WriteNumber("solve", sweep.SolveTime.TotalSeconds);
        json.WriteNumber("total", total.TotalSeconds);
        json.WriteEndObject();
        json.WriteEndObject();
    }
}
