using Cbo.Solving;

namespace Cbo.Node.Results;

/// <summary>A run's tables, for spreadsheets.</summary>
internal static class ResultCsv
{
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
