using Cbo.Solving;

namespace Cbo.Node.Results;

/// <summary>A run's tables, for spreadsheets. The column <c>profile</c> numbers the equilibria from 1.</summary>
internal static class ResultCsv
{
    public static IReadOnlyList<string> HistoryColumns { get; } = ["round", "variance", "residual", "spread", "regret"];

    public static IReadOnlyList<string> MixtureColumns { get; } = ["player", "move", "probability", "variable", "value"];

    public static void WriteStrategies(this Solution solution, Stream stream)
    {
        using var csv = new CsvWriter(stream);
        csv.Header("player", "variable", "value", "objective", "regret", "best_move", "profile");
        foreach (var (profile, answer) in ProfilesOf(solution))
        {
            foreach (var player in answer.Players)
            {
                for (var k = 0; k < player.Variables.Count; k++)
                {
                    csv.Text(player.Name).Text(player.Variables[k]).Number(player.Strategy[k]).Number(player.Objective)
                        .Number(player.Check?.Regret).Number(player.Check?.BestMove[k]).Number(profile).EndRow();
                }
            }
        }
    }

    public static void WriteMixtures(this Solution solution, Stream stream)
    {
        using var csv = new CsvWriter(stream);
        csv.Header([.. MixtureColumns, "profile"]);
        foreach (var (profile, answer) in ProfilesOf(solution))
        {
            foreach (var player in answer.Players)
                WriteMixture(player.Name, player.Variables, player.Mixture ?? [], () => csv, row => row.Number(profile).EndRow());
        }
    }

    /// <summary>A row for each variable of each move, with the <see cref="MixtureColumns"/> between its other cells.</summary>
    public static void WriteMixture(
        string player, IReadOnlyList<string> variables, IReadOnlyList<Atom> mixture, Func<CsvWriter> begin, Action<CsvWriter> end)
    {
        foreach (var (move, (probability, strategy)) in mixture.Index())
        {
            foreach (var (variable, value) in variables.Zip(strategy))
                end(begin().Text(player).Number(move + 1).Number(probability).Text(variable).Number(value));
        }
    }

    public static void WriteOutputs(this Solution solution, Stream stream)
    {
        using var csv = new CsvWriter(stream);
        csv.Header("output", "value", "profile");
        foreach (var (profile, answer) in ProfilesOf(solution))
        {
            foreach (var (name, value) in answer.Outputs)
                csv.Text(name).Number(value).Number(profile).EndRow();
        }
    }

    /// <summary>The shared constraints come first, and have no player.</summary>
    public static void WriteShadowPrices(this Solution solution, Stream stream)
    {
        using var csv = new CsvWriter(stream);
        csv.Header("player", "constraint", "slack", "shadow_price", "profile");
        foreach (var (profile, answer) in ProfilesOf(solution))
        {
            var own = answer.Players.Select(player => (player.Name, player.Constraints));
            foreach (var (player, constraints) in own.Prepend(("", answer.SharedConstraints)))
            {
                foreach (var (text, slack, price) in constraints)
                    csv.Text(player).Text(text).Number(slack).Number(price).Number(profile).EndRow();
            }
        }
    }

    public static void WriteHistory(this Solution solution, Stream stream)
    {
        using var csv = new CsvWriter(stream);
        csv.Header(HistoryColumns);
        foreach (var row in solution.History)
            csv.Measurements(row).EndRow();
    }

    public static CsvWriter Measurements(this CsvWriter csv, HistoryRow row) =>
        csv.Number(row.Round).Number(row.Variance).Number(row.Residual).Number(row.Spread).Number(row.Regret);

    private static IEnumerable<(int Profile, Answer Answer)> ProfilesOf(Solution solution) =>
        (solution.Equilibria is { Count: > 0 } all ? all : [solution.Answer]).Select((answer, index) => (index + 1, answer));
}
