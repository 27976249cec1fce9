using Cbo.Node.Terminal;
using Cbo.Solving;
using static Cbo.Node.Results.AnswerTables;

namespace Cbo.Node.Results;

/// <summary>Mixed strategies as a table: every move where they are few, and else each variable's quartiles.</summary>
internal static class MixtureTable
{
    /// <summary>A mixture of more moves than this stands for a continuous distribution, whose single moves mean little.</summary>
    public const int FewMoves = 12;

    private const int QuartileDigits = 4;

    /// <param name="shown">What is shown of a name.</param>
    public static Excerpt Of(Answer answer, Func<string, string> shown, int mostRows)
    {
        var players = answer.Players;
        return players.All(player => player.Mixture!.Count <= FewMoves)
            && players.Sum(player => (long)player.Mixture!.Count * player.Variables.Count) <= mostRows
            ? new(Moves(players, shown), null)
            : Quartiles(players, shown, mostRows);
    }

    /// <summary>The values that one of a player's variables takes, ascending, each with its probability.</summary>
    public static List<(double Value, double Probability)> Marginal(PlayerAnswer player, int index) =>
    [
        .. player.Mixture!.GroupBy(atom => atom.Strategy[index], atom => atom.Probability)
            .OrderBy(group => group.Key).Select(group => (group.Key, group.Sum())),
    ];

    private static Table Moves(IReadOnlyList<PlayerAnswer> players, Func<string, string> shown)
    {
        var rows = players.SelectMany(player => player.Mixture!.SelectMany(atom =>
            player.Variables.Select((name, k) => (Player: player.Name, Atom: atom, Name: name, Index: k)))).ToList();
        return new(
            Column.OfText("player", rows.Select(row => row.Index == 0 ? shown(row.Player) : null)),
            Column.OfNumbers(
                "probability", rows.Select(row => row.Index > 0 ? null : (double?)row.Atom.Probability), ValueDigits),
            Column.OfText("variable", rows.Select(row => shown(row.Name))),
            Column.OfNumbers("value", rows.Select(row => (double?)row.Atom.Strategy[row.Index]), ValueDigits));
    }

    private static Excerpt Quartiles(IReadOnlyList<PlayerAnswer> players, Func<string, string> shown, int mostRows)
    {
        var rows = players.SelectMany(player => player.Variables.Select((name, k) => (Name: name, Values: Marginal(player, k))))
            .Take(mostRows).ToList();
        var table = new Table(
            Column.OfText("distribution of", rows.Select(row => shown(row.Name))),
            Column.OfNumbers("values", rows.Select(row => (double?)row.Values.Count), digits: 9),
            Quantiles("least", 0),
            Quantiles("25%", 0.25),
            Quantiles("median", 0.5),
            Quantiles("75%", 0.75),
            Quantiles("greatest", double.PositiveInfinity));
        var all = players.Sum(player => player.Variables.Count);
        return new(table, $"These are the quartiles of {(rows.Count < all ? $"the first {rows.Count}" : "the")} variables.");

        Column Quantiles(string header, double share) =>
            Column.OfNumbers(header, rows.Select(row => (double?)Quantile(row.Values, share)), QuartileDigits);
    }

    private static double Quantile(List<(double Value, double Probability)> values, double share)
    {
        foreach (var (value, probability) in values)
        {
            if ((share -= probability) <= 0)
                return value;
        }

        return values[^1].Value;
    }
}
