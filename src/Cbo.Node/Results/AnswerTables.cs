using Cbo.Model;
using Cbo.Node.Terminal;
using Cbo.Solving;

namespace Cbo.Node.Results;

/// <summary>One of a player's variables.</summary>
internal sealed record VariableRow(PlayerAnswer Player, int Index)
{
    public string Name => Player.Variables[Index];

    public double Value => Player.Strategy[Index];

    public double? Destination => Player.Check is { WouldMove: true } check ? check.BestMove[Index] : null;
}

/// <summary>The tables and remarks that the terminal and the report both give of an answer.</summary>
internal static class AnswerTables
{
    public const int ValueDigits = 7, RegretDigits = 3;

    /// <summary>A reader gets a table whole up to this many rows, and beyond that an excerpt.</summary>
    public const int WholeRows = 120;

    public static List<VariableRow> Rows(IEnumerable<PlayerAnswer> players, int rowsEach = int.MaxValue) =>
        [.. players.SelectMany(player => player.Variables.Take(rowsEach).Select((_, index) => new VariableRow(player, index)))];

    /// <param name="shown">What is shown of a name.</param>
    /// <param name="repeatsPlayers">Whether every row names its player, so that it makes sense alone.</param>
    public static Table TableOf(List<VariableRow> rows, Func<string, string> shown, bool repeatsPlayers = false)
    {
        List<PlayerAnswer?> leads =
            [.. rows.Select((row, at) => at > 0 && ReferenceEquals(rows[at - 1].Player, row.Player) ? null : row.Player)];
        var names = rows.Zip(leads, (row, lead) => repeatsPlayers || lead is not null ? shown(row.Player.Name) : null);
        return new(
            Column.OfText("player", names),
            Column.OfText("variable", rows.Select(row => shown(row.Name))),
            Column.OfNumbers("value", rows.Select(row => (double?)row.Value), ValueDigits),
            Column.OfNumbers("objective", leads.Select(player => player?.Objective), ValueDigits),
            Column.OfNumbers("regret", leads.Select(player => player?.Check?.Regret), RegretDigits),
            Column.OfNumbers("would move to", rows.Select(row => row.Destination), ValueDigits));
    }

    /// <param name="excerptRows">How many to keep if they are too many, or null for all.</param>
    /// <returns>The note says what was left out, if anything was.</returns>
    public static (Table Table, string? Note) TableOf(
        IReadOnlyList<ConstraintAnswer> all, Func<string, string> shown, int? excerptRows)
    {
        var kept = excerptRows is { } count && all.Count > WholeRows ? [.. all.OrderBy(each => each.Slack).Take(count)] : all;
        var table = new Table(
            Column.OfText("shared constraint", kept.Select(constraint => shown(constraint.Text))),
            Column.OfNumbers("slack", kept.Select(constraint => (double?)constraint.Slack), RegretDigits),
            Column.OfNumbers("shadow price", kept.Select(constraint => constraint.ShadowPrice), ValueDigits));
        return (table, kept.Count < all.Count ? $"The {kept.Count} tightest of {Printable.Count(all.Count)} constraints." : null);
    }

    /// <summary>How many players would move, and how many equilibria were found, where the verdict leaves that open.</summary>
    public static IEnumerable<string> Counts(RunResult result)
    {
        var players = result.Solution.Answer.Players;
        if (players.Count(player => player.Check is { WouldMove: true }) is > 1 and var movers)
            yield return $"{Printable.Count(movers)} of {Printable.Count(players.Count)} players would move.";
        if (result.Solution.Equilibria is { Count: > 0 } all)
            yield return $"Distinct equilibria found: {all.Count} of the {result.Settings.Equilibria} asked for.";
    }

    /// <summary>"14 rounds, 183,040 evaluations, 0.02 s".</summary>
    public static string Work(RunResult result) =>
        $"{Printable.Count(result.Solution.Rounds, "round")}, {Printable.Count(result.Solution.Evaluations, "evaluation")}, "
        + $"{Printable.Number(result.SolveTime.TotalSeconds, 2)} s";
}
