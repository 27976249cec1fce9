using System.Globalization;
using Cbo.Solving;
using static System.FormattableString;

namespace Cbo.Model;

/// <summary>Puts a game's names to a profile's numbers.</summary>
internal static class Profiles
{
    private const int MostDescribed = 8, UsualDigits = 6, AllDigits = 17;

    public static PlayerAnswer AnswerOf(
        this GameModel game, Player player, double[] profile, double objective, PlayerCheck? check,
        IReadOnlyList<ConstraintAnswer>? constraints = null) =>
        new(player.Name,
            [.. Enumerable.Range(player.Offset, player.Dimension).Select(k => game.Variables[k].Name)],
            profile[player.Offset..(player.Offset + player.Dimension)],
            objective,
            check)
        {
            Constraints = constraints ?? [],
        };

    /// <summary>The paper's V for a single profile: its squared distance from the known equilibrium, if there is one.</summary>
    public static double? SquaredError(this GameModel game, ReadOnlySpan<double> profile)
    {
        var sum = 0.0;
        for (var k = 0; k < game.Variables.Count; k++)
        {
            if (game.Variables[k].Equilibrium is not { } known)
                return null;
            sum += (profile[k] - known) * (profile[k] - known);
        }

        return sum;
    }

    /// <summary>"x = 1, y = 2", for messages: one player's variables or all of them, cut short if there are many.</summary>
    public static string Describe(this GameModel game, double[] profile, Player? player = null, int digits = UsualDigits)
    {
        var (offset, count) = (player?.Offset ?? 0, player?.Dimension ?? profile.Length);
        var shown = Enumerable.Range(offset, Math.Min(count, MostDescribed))
            .Select(k => Invariant($"{game.Variables[k].Name} = {Text(profile[k], digits)}"));
        return string.Join(", ", shown) + (count > MostDescribed ? $" and {count - MostDescribed} more" : "");
    }

    /// <summary>A player's move, with enough digits to tell it from where the player is.</summary>
    public static string DescribeMove(this GameModel game, double[] from, double[] to, Player player)
    {
        var own = Enumerable.Range(player.Offset, player.Dimension).Where(k => from[k] != to[k]).ToArray();
        var digits = UsualDigits;
        while (digits < AllDigits && own.Length > 0 && own.All(k => Text(from[k], digits) == Text(to[k], digits)))
            digits++;
        return game.Describe(to, player, digits);
    }

    private static string Text(double value, int digits) =>
        value.ToString(digits < AllDigits ? $"g{digits}" : "r", CultureInfo.InvariantCulture);
}
