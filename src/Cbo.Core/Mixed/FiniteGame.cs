using System.Runtime.CompilerServices;
using Cbo.Numerics;

namespace Cbo.Mixed;

/// <summary>A game in which each player has finitely many moves, as tables of the costs that the players minimize.</summary>
/// <param name="counts">Each player's number of moves.</param>
/// <param name="costs">
/// For each player, one row for each combination of its rivals' moves, the last rival's changing fastest. A row has the costs of
/// the player's own moves.
/// </param>
internal sealed class FiniteGame(int[] counts, double[][] costs)
{
    // A combination of moves that is less likely than this changes no digit of an expectation.
    private const double Negligible = 1e-24;

    public int[] Counts => counts;

    public double[][] Costs => costs;

    /// <summary>Where each player's moves begin in a list of all players' moves. The last entry is the list's length.</summary>
    public int[] Offsets { get; } = [.. Enumerable.Range(0, counts.Length + 1).Select(end => counts.Take(end).Sum())];

    /// <summary>The most that a player's own move changes its cost.</summary>
    public double SpreadOf(int player)
    {
        var spread = 0.0;
        for (var at = 0; at < costs[player].Length; at += counts[player])
        {
            var (least, most) = (double.PositiveInfinity, double.NegativeInfinity);
            foreach (var cost in costs[player].AsSpan(at, counts[player]))
                (least, most) = (cost < least ? cost : least, cost > most ? cost : most);
            spread = Math.Max(spread, most - least);
        }

        return spread;
    }

    /// <summary>For every move of all players, the share of the costs in its profiles that are not finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] UndefinedShares()
    {
        var shares = new double[Offsets[^1]];
        for (var player = 0; player < counts.Length; player++)
        {
            for (var at = 0; at < costs[player].Length; at++)
            {
                if (double.IsFinite(costs[player][at]))
                    continue;
                var rest = at;
                foreach (var owner in Enumerable.Range(0, counts.Length).Where(rival => rival != player).Append(player).Reverse())
                {
                    (rest, var move) = Math.DivRem(rest, counts[owner]);
                    shares[Offsets[owner] + move] += (double)counts[owner] / costs[player].Length / counts.Length;
                }
            }
        }

        return shares;
    }

    /// <summary>Works out the expected cost of each of a player's moves.</summary>
    /// <param name="probabilities">Those of all players' moves.</param>
    /// <param name="slopes">
    /// If not empty, it gets a row for every move of all players: how the expected costs change with the logarithm of that move's
    /// probability.
    /// </param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Expect(int player, double[] probabilities, Span<double> expected, Span<double> slopes)
    {
        expected.Clear();
        slopes.Clear();
        Add(player, rival: 0, row: 0, weight: 1, probabilities, expected, slopes);
    }

    /// <summary>Adds all the rows in which the rivals before <paramref name="rival"/> make the moves chosen so far.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(int player, int rival, int row, double weight, double[] probabilities, Span<double> sum, Span<double> slopes)
    {
        rival += rival == player ? 1 : 0;
        if (rival == counts.Length)
        {
            Vectors.AddTo(sum, weight, costs[player].AsSpan(row * sum.Length, sum.Length));
            return;
        }

        // A move's slope is the part of the sum in which it is made.
        var part = slopes.IsEmpty ? sum : stackalloc double[sum.Length];
        for (var move = 0; move < counts[rival]; move++)
        {
            var index = Offsets[rival] + move;
            if (weight * probabilities[index] < Negligible)
                continue;
            Add(player, rival + 1, (row * counts[rival]) + move, weight * probabilities[index], probabilities, part, slopes);
            if (slopes.IsEmpty)
                continue;
            Vectors.AddTo(sum, 1, part);
            Vectors.AddTo(slopes.Slice(index * sum.Length, sum.Length), 1, part);
            part.Clear();
        }
    }
}
