using Cbo.Solving;

namespace Cbo.Node.Results;

/// <summary>What <c>--out</c> saves of a result.</summary>
internal static class ResultFiles
{
    public const string Report = "report.html";
    public const string Strategies = "strategies.csv";
    public const string History = "history.csv";
    public const string Result = "result.json";

    public static IReadOnlyList<string> Names { get; } = [Report, Strategies, History, Result];

    /// <summary>The JSON comes last, so a script that waits for it finds the others too.</summary>
    public static IReadOnlyList<OutputFile> Of(RunResult result, TimeSpan total) =>
    [
        new(Strategies, StrategiesOf(result)),
        new(History, HistoryOf(result)),
        new(Result, Json.Document(json => json.WriteResult(result, total))),
    ];

    public static string StrategiesOf(RunResult result) => Csv.Document(StrategyRows(result.Solution));

    public static string HistoryOf(RunResult result) => Csv.Document(HistoryRows(result.Solution));

    private static IEnumerable<string[]> StrategyRows(Solution solution)
    {
        yield return ["player", "variable", "value", "objective", "regret", "best_move", "profile"];
        var answers = solution.Equilibria is { Count: > 0 } equilibria ? equilibria : [solution.Answer];
        foreach (var (index, answer) in answers.Index())
        {
            foreach (var player in answer.Players)
            {
                for (var k = 0; k < player.Variables.Count; k++)
                {
                    yield return
                    [
                        Csv.Text(player.Name), Csv.Text(player.Variables[k]), Csv.Number(player.Strategy[k]),
                        Csv.Number(player.Objective), Csv.Number(player.Check?.Regret), Csv.Number(player.Check?.BestMove[k]),
                        Csv.Number(index + 1),
                    ];
                }
            }
        }
    }

    private static IEnumerable<string[]> HistoryRows(Solution solution)
    {
        yield return ["round", "variance", "residual", "spread", "regret"];
        foreach (var row in solution.History)
            yield return [.. new[] { row.Round, row.Variance, row.Residual, row.Spread, row.Regret }.Select(Csv.Number)];
    }
}
