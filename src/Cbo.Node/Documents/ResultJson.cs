using System.Text.Json;
using Cbo.Node.Results;
using Cbo.Solving;

namespace Cbo.Node.Documents;

/// <summary>Writes a field whose number may be missing or not finite.</summary>
internal delegate void NumberWriter(Utf8JsonWriter json, string name, double? value);

internal static class ResultJson
{
    /// <param name="total">How long the command took, start-up included.</param>
    /// <param name="full">Adds the history and the request, and spells out numbers that are not finite.</param>
    /// <param name="withTables">Whether that request has its tables' data.</param>
    public static void WriteResult(
        this Utf8JsonWriter json, RunResult result, TimeSpan total, bool full = false, bool withTables = false)
    {
        NumberWriter number = full ? Json.WriteExact : Json.WriteFinite;
        var (solution, method) = (result.Solution, result.Settings.Method);
        json.WriteStartDocument();
        json.WriteString("run", result.Run);
        json.WriteString("game", result.Game);
        json.WriteString("method", method.Word());
        json.WriteNumber("seed", result.Settings.Seed);
        json.WriteString("status", solution.Verdict.Word());
        json.WriteString("reason", solution.Reason);
        json.WriteBoolean("proved", solution.Proved);
        json.WritePropertyName("notes");
        json.WriteArray(solution.Notes, (_, note) => json.WriteStringValue(note));
        json.WriteString("search", solution.Search?.Word());
        json.WriteString("stopped", solution.Stopped?.Word());
        WriteAnswerFields(json, solution.Answer, number);
        if (solution.Equilibria is { } equilibria)
        {
            json.WriteBoolean("complete", solution.Complete);
            json.WritePropertyName("equilibria");
            json.WriteArray(equilibria, (_, answer) => WriteAnswer(json, answer, number));
        }

        number(json, "variance", solution.Variance);
        json.WriteNumber("rounds", solution.Rounds);
        json.WriteNumber("evaluations", solution.Evaluations);
        json.WriteString("fingerprint", solution.Fingerprint);
        json.WriteOverrides(result.Request.Game);
        json.WriteSettings(result.Settings, SettingsInUse.By(method));
        json.WriteStartObject("seconds");
        json.WriteNumber("solve", result.SolveTime.TotalSeconds);
        json.WriteNumber("total", total.TotalSeconds);
        json.WriteEndObject();
        if (full)
        {
            json.WritePropertyName("history");
            json.WriteArray(solution.History, (_, row) => json.WriteRow(row, number));
            json.WritePropertyName("request");
            json.WriteRequest(result.Request, result.Run, withTables);
        }

        json.WriteEndObject();
    }

    public static void WriteRow(this Utf8JsonWriter json, HistoryRow row, NumberWriter number)
    {
        json.WriteStartObject();
        json.WriteNumber("round", row.Round);
        number(json, "variance", row.Variance);
        number(json, "residual", row.Residual);
        number(json, "spread", row.Spread);
        number(json, "regret", row.Regret);
        json.WriteEndObject();
    }

    private static void WriteAnswer(Utf8JsonWriter json, Answer answer, NumberWriter number)
    {
        json.WriteStartObject();
        WriteAnswerFields(json, answer, number);
        json.WriteEndObject();
    }

    private static void WriteAnswerFields(Utf8JsonWriter json, Answer answer, NumberWriter number)
    {
        json.WritePropertyName("players");
        json.WriteArray(answer.Players, (_, player) => WritePlayer(json, player, number));
        WriteConstraints(json, answer.SharedConstraints, number);
        json.WriteStartObject("outputs");
        foreach (var (name, value) in answer.Outputs)
            number(json, name, value);
        json.WriteEndObject();
        number(json, "regret", answer.Regret);
    }

    private static void WritePlayer(Utf8JsonWriter json, PlayerAnswer player, NumberWriter number)
    {
        json.WriteStartObject();
        json.WriteString("name"u8, player.Name);
        WriteMove(json, "strategy", player.Variables, player.Strategy, number);
        if (player.Mixture is not null)
            WriteMixture(json, player, number);
        number(json, "objective", player.Objective);
        number(json, "regret", player.Check?.Regret);
        if (player.Check?.RegretError is { } error)
            number(json, "regret_error", error);
        number(json, "regret_bound", player.Check?.RegretBound);
        json.WriteString("proof"u8, player.Check?.Proof?.Word());
        if (player.Check is { } check)
        {
            json.WriteBoolean("would_move"u8, check.WouldMove);
            WriteMove(json, "best_move", player.Variables, check.BestMove, number);
        }
        else
        {
            json.WriteNull("would_move"u8);
            json.WriteNull("best_move");
        }

        WriteConstraints(json, player.Constraints, number);
        json.WriteEndObject();
    }

    private static void WriteMixture(Utf8JsonWriter json, PlayerAnswer player, NumberWriter number)
    {
        json.WriteStartArray("mixture"u8);
        foreach (var (probability, strategy) in player.Mixture!)
        {
            json.WriteStartObject();
            json.WriteNumber("probability"u8, probability);
            WriteMove(json, "strategy", player.Variables, strategy, number);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    private static void WriteMove(
        Utf8JsonWriter json, string name, IReadOnlyList<string> variables, IReadOnlyList<double> values, NumberWriter number)
    {
        json.WriteStartObject(name);
        for (var k = 0; k < variables.Count; k++)
            number(json, variables[k], values[k]);
        json.WriteEndObject();
    }

    private static void WriteConstraints(Utf8JsonWriter json, IReadOnlyList<ConstraintAnswer> constraints, NumberWriter number)
    {
        json.WriteStartArray("constraints"u8);
        foreach (var (text, slack, price) in constraints)
        {
            json.WriteStartObject();
            json.WriteString("constraint"u8, text);
            number(json, "slack", slack);
            number(json, "shadow_price", price);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }
}
