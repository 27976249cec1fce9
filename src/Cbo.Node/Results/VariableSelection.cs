using Cbo.Node.Terminal;
using Cbo.Solving;

namespace Cbo.Node.Results;

/// <summary>Chooses the variables that matter most, where there is room for only some.</summary>
internal static class VariableSelection
{
    /// <summary>Players alternate, so that none crowds out the rest. Each gives first what it would move furthest.</summary>
    /// <param name="room">How many will be in view. More follow them, for a reader who asks.</param>
    public static IEnumerable<(int Player, int Index)> Leading(Answer answer, int room) => LeadingPlayers(answer.Players, room)
        .Take(AnswerTables.ReadableRows)
        .SelectMany(player => Enumerable.Range(0, answer.Players[player].Variables.Count)
            .Select(k => (Index: k, Distance: Distance(answer.Players[player], k)))
            .OrderByDescending(variable => variable.Distance)
            .Select((variable, rank) => (Player: player, variable.Index, Rank: rank, Moves: variable.Distance > 0)))
        .OrderByDescending(variable => variable.Moves)
        .ThenBy(variable => variable.Rank)
        .Select(variable => (variable.Player, variable.Index));

    public static string Describe(Answer answer, int room) =>
        $"{room} of the {Printable.Count(answer.Players.Sum(player => player.Variables.Count))} variables"
        + (answer.Players.Any(WouldMove) ? ", led by those of the players who would gain most by moving."
            : answer.Players.Count > room ? ", of players that range from the largest objective to the smallest."
            : ".");

    /// <summary>Those who would move, by their gain. The others are picked evenly, as the largest may be alike.</summary>
    private static IEnumerable<int> LeadingPlayers(IReadOnlyList<PlayerAnswer> players, int room)
    {
        var byMoving = Enumerable.Range(0, players.Count).ToLookup(player => WouldMove(players[player]));
        var others = byMoving[false].OrderBy(player => -Math.Abs(players[player].Objective)).ToList();
        var free = Math.Clamp(room - byMoving[true].Count(), 0, others.Count);
        var spread = Enumerable.Range(0, free).Select(step => others[step * (others.Count - 1) / Math.Max(1, free - 1)]);
        return byMoving[true].OrderByDescending(player => players[player].Check!.Regret).Take(AnswerTables.ReadableRows)
            .Concat(spread.Union(others));
    }

    private static bool WouldMove(PlayerAnswer player) => player.Check is { WouldMove: true };

    private static double Distance(PlayerAnswer player, int k) =>
        WouldMove(player) ? Math.Abs(player.Check!.BestMove[k] - player.Strategy[k]) : 0;
}
