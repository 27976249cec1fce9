using Cbo.Model;
using Cbo.Solving;

namespace Cbo.Verification;

internal static class MixedSuggestion
{
    // With more, a table of payoffs has no room for two moves each.
    private const int MostPlayers = 16;

    /// <summary>
    /// Points to mixed strategies if a search has given up at a profile that only a better move stands against. They are no cure
    /// for constraints that can't be met, or for payoffs that are unbounded or undefined.
    /// </summary>
    public static string[] For(GameModel game, ProfileCheck best, StopReason stopped) =>
        best is { WorstOutcome: CheckOutcome.WouldMove, Violation: 0 } && stopped != StopReason.TimeLimit
        && game.Players.Count is > 1 and <= MostPlayers && MixedStrategies.ObstacleIn(game) is null
            ? ["The game may have an equilibrium in which players choose at random. To look for one, add --mixed."]
            : [];
}
