using Cbo.Model;
using Cbo.Node.Terminal;
using Cbo.Solving;

namespace Cbo.Node.Reports;

/// <summary>Who and what matters most, where a report has room for only some.</summary>
internal static class VariableSelection
{
    /// <summary>Players take turns, so that none crowds out the rest. Each gives first what it would move furthest.</summary>
    public static IEnumerable<(int Player, int Index)> OfVariables(Answer answer, int room) => OfPlayers(answer, room)
        .SelectMany(player => Enumerable.Range(0, player.Item.Variables.Count)
            .OrderByDescending(k => Shift(player.Item, k))
            .Select((k, rank) => (Player: player.Index, Index: k, Rank: rank, Moves: Shift(player.Item, k) > 0)))
        .OrderByDescending(variable => variable.Moves)
        .ThenBy(variable => variable.Rank)
        .Select(variable => (variable.Player, variable.Index));

    public static string Describe(Answer answer, int room) =>
        $"{room} of the {Printable.Count(answer.Players.Sum(player => player.Variables.Count))} variables"
        + (answer.Players.Any(WouldMove) ? ", led by those of the players who would gain most by moving."
            : answer.Players.Count > room ? ", of players that range from the largest objective to the smallest."
            : ".");

    /// <summary>Those who would move, by their gain. The others are picked evenly, as the largest may be alike.</summary>
    private static IEnumerable<(int Index, PlayerAnswer Item)> OfPlayers(Answer answer, int room)
    {
        var byMoving = answer.Players.Index().ToLookup(player => WouldMove(player.Item));
        var others = byMoving[false].OrderByDescending(player => Math.Abs(player.Item.Objective)).ToList();
        var free = Math.Clamp(room - byMoving[true].Count(), 0, others.Count);
        var spread = Enumerable.Range(0, free).Select(step => others[step * (others.Count - 1) / Math.Max(1, free - 1)]);
        return byMoving[true].OrderByDescending(player => player.Item.Check!.Regret)
            .Concat(spread.UnionBy(others, player => player.Index));
    }

    private static bool WouldMove(PlayerAnswer player) => player.Check is { WouldMove: true };

    private static double Shift(PlayerAnswer player, int k) =>
        WouldMove(player) ? Math.Abs(player.Check!.BestMove[k] - player.Strategy[k]) : 0;
}
