using System.Text.Json;
using Cbo.Actors.Runs;
using Cbo.Node.Results;

namespace Cbo.Node.Documents;

internal static class StatusJson
{
    public static void WriteStatuses(this Utf8JsonWriter json, IEnumerable<RunStatus> runs) => json.WriteArray(runs, WriteStatus);

    public static void WriteStatus(this Utf8JsonWriter json, RunStatus run)
    {
        json.WriteStartDocument();
        json.WriteString("run", run.Id);
        json.WriteString("kind", run.IsSweep ? "sweep" : "solve");
        json.WriteString("game", run.Game);
        json.WriteString("method", run.Method.Word());
        json.WriteString("submitted", run.Submitted.UtcDateTime);
        json.WriteString("state", run.State.Word());
        json.WriteNumber("done", run.Progress.Done);
        json.WriteNumber("total", run.Progress.Total);
        json.WriteString("status", run.Verdict?.Word());
        json.WriteFinite("regret", run.Progress.Latest?.Regret);
        json.WritePropertyName("latest");
        if (run.Progress.Latest is { } latest)
            json.WriteRow(latest, Json.WriteFinite);
        else
            json.WriteNullValue();
        json.WriteString("error", run.Error);
        json.WriteString("notice", run.Notice);
        json.WriteEndObject();
    }

    public static void WriteDeletion(this Utf8JsonWriter json, string id)
    {
        json.WriteStartDocument();
        json.WriteString("run", id);
        json.WriteBoolean("deleted", true);
        json.WriteEndObject();
    }
}
