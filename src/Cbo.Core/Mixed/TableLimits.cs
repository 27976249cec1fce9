using Cbo.Model;

namespace Cbo.Mixed;

/// <summary>How many moves the players may have in a finite game. Its tables grow with the product of their numbers.</summary>
internal static class TableLimits
{
    // The matrix of a step along the logit path then takes a fraction of a second to factor.
    private const int MostMoves = 2400;

    // 512 MB of costs, which is 280 moves for each of three players.
    private const double MostCosts = 1 << 26;

    // A player holds the game at each combination of its rivals' moves.
    private const double MostWorkOnProfiles = 1e8;

    /// <summary>The time that the game takes to prepare one profile, in evaluations of a simple objective.</summary>
    public static double WorkPerProfile(GameModel game) => 100 + (4 * game.Variables.Count);

    public static bool Allow(GameModel game, IReadOnlyList<int> counts)
    {
        var profiles = counts.Aggregate(1.0, (product, count) => product * count);
        return counts.Sum() <= MostMoves && profiles * counts.Count <= MostCosts
            && counts.Sum(count => profiles / count) * WorkPerProfile(game) <= MostWorkOnProfiles;
    }

    /// <summary>Whether this many of the players could have two moves each.</summary>
    public static bool AllowMixing(GameModel game, int mixers) =>
        Allow(game, [.. game.Players.Select((_, player) => player < mixers ? 2 : 1)]);

    /// <summary>
    /// Cuts the longest lists short until the limits allow them, and among those first the most content player's.
    /// </summary>
    public static Mixture[] Cut(GameModel game, Mixture[] candidates, PlayerOutcome[] outcomes)
    {
        var counts = Array.ConvertAll(candidates, mixture => mixture.Count);
        while (!Allow(game, counts) && counts.Max() > 1)
            counts[Enumerable.Range(0, counts.Length).MaxBy(player => (counts[player], -outcomes[player].Share))]--;
        return [.. candidates.Select((mixture, player) => Mixture.Of(mixture.Entries.Take(counts[player])))];
    }
}
