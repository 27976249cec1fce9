using System.Text.Json;
using Cbo.Solving;

namespace Cbo.Node.Results;

internal static class ResultJson
{
    /// <param name="total">How long the command took, start-up included.</param>
    public static void WriteResult(this Utf8JsonWriter json, RunResult result, TimeSpan total)
    {
        var solution = result.Solution;
        json.WriteStartDocument();
        json.WriteString("run", result.Run);
        json.WriteString("game", result.Game);
        json.WriteString("method", result.Settings.Method.Word());
        json.WriteNumber("seed", result.Settings.Seed);
        json.WriteString("status", solution.Verdict.Word());
        json.WriteString("reason", solution.Reason);
        WriteAnswerFields(json, solution.Answer);
        if (solution.Equilibria is { } equilibria)
        {
            json.WritePropertyName("equilibria");
            json.WriteArray(equilibria, WriteAnswer);
        }

        json.WriteFinite("variance", solution.Variance);
        json.WriteNumber("rounds", solution.Rounds);
        json.WriteNumber("evaluations", solution.Evaluations);
        json.WriteString("fingerprint", solution.Fingerprint);
        WriteSettings(json, result.Settings);
        json.WriteStartObject("seconds");
        json.WriteNumber("solve", result.SolveTime.TotalSeconds);
        json.WriteNumber("total", total.TotalSeconds);
        json.WriteEndObject();
        json.WriteEndObject();
    }

    private static void WriteAnswer(Utf8JsonWriter json, Answer answer)
    {
        json.WriteStartObject();
        WriteAnswerFields(json, answer);
        json.WriteEndObject();
    }

    private static void WriteAnswerFields(Utf8JsonWriter json, Answer answer)
    {
        json.WritePropertyName("players");
        json.WriteArray(answer.Players, WritePlayer);
        json.WritePropertyName("constraints");
        json.WriteArray(answer.SharedConstraints, WriteConstraint);
        json.WriteFinite("regret", answer.Regret);
    }

    private static void WritePlayer(Utf8JsonWriter json, PlayerAnswer player)
    {
        json.WriteStartObject();
        json.WriteString("name", player.Name);
        WriteMove(json, "strategy", player.Variables, player.Strategy);
        json.WriteFinite("objective", player.Objective);
        json.WriteFinite("regret", player.Check?.Regret);
        if (player.Check is { } check)
        {
            json.WriteBoolean("would_move", check.WouldMove);
            WriteMove(json, "best_move", player.Variables, check.BestMove);
        }
        else
        {
            json.WriteNull("would_move");
            json.WriteNull("best_move");
        }

        json.WriteEndObject();
    }

    private static void WriteMove(Utf8JsonWriter json, string name, IReadOnlyList<string> variables, IReadOnlyList<double> values)
    {
        json.WriteStartObject(name);
        for (var k = 0; k < variables.Count; k++)
            json.WriteFinite(variables[k], values[k]);
        json.WriteEndObject();
    }

    private static void WriteConstraint(Utf8JsonWriter json, ConstraintAnswer constraint)
    {
        json.WriteStartObject();
        json.WriteString("constraint", constraint.Text);
        json.WriteFinite("slack", constraint.Slack);
        json.WriteFinite("shadow_price", constraint.ShadowPrice);
        json.WriteEndObject();
    }

    private static void WriteSettings(Utf8JsonWriter json, SolverSettings settings)
    {
        json.WriteStartObject("settings");
        foreach (var setting in SolverSetting.All.Where(setting => (setting.Method ?? settings.Method) == settings.Method))
        {
            json.WritePropertyName(setting.Name.Replace('-', '_'));
            var text = setting.Read(settings) ?? "null";
            if (text is "null" or "true" or "false" || !char.IsLetter(text[0]))
                json.WriteRawValue(text);
            else
                json.WriteStringValue(text);
        }

        json.WriteEndObject();
    }
}
