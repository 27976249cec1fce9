using Cbo.Formulas.Derivatives;
using Cbo.Formulas.Graphs;
using Cbo.Kkt;

namespace Cbo.Proofs;

/// <summary>
/// Closes the open ends of a player's box where its linear constraints close them, as a budget does for spending that is
/// not negative (bound propagation; Savelsbergh 1994). No feasible move is cut off.
/// </summary>
internal static class ImpliedBounds
{
    // A chain such as sales = output <= capacity needs a sweep for each link.
    private const int Sweeps = 3;

    /// <param name="formulas">Evaluated at a point, with its Jacobian found.</param>
    /// <param name="steps">How far each variable may go from that point.</param>
    public static void Close(PlayerConditions player, Differentiator<Interval> formulas, Span<Interval> steps)
    {
        var entries = player.Jacobian;
        for (var sweep = 0; sweep < Sweeps && HasOpenEnd(steps); sweep++)
        {
            for (int first = 0, end; first < entries.Length; first = end)
            {
                var row = entries[first].Row;
                for (end = first; end < entries.Length && entries[end].Row == row;)
                    end++;
                if (!player.Plan.Expression.IsAffine(player.Plan.Expression.Rows[row]))
                    continue;
                CloseBy(formulas, entries.AsSpan(first..end), sign: 1, steps);
                if (player.IsEquality(row))
                    CloseBy(formulas, entries.AsSpan(first..end), sign: -1, steps);
            }
        }
    }

    public static bool HasOpenEnd(ReadOnlySpan<Interval> box)
    {
        foreach (var range in box)
        {
            if (double.IsInfinity(range.Magnitude))
                return true;
        }

        return false;
    }

    /// <summary>A term can be no larger than the slack that is left when all the others are at their least.</summary>
    private static void CloseBy(
        Differentiator<Interval> formulas, ReadOnlySpan<SparseEntry> row, double sign, Span<Interval> steps)
    {
        var (slack, open) = (-sign * formulas.Excess(row[0].Row), -1);
        foreach (var entry in row)
        {
            var least = (sign * formulas[entry] * steps[entry.Column]).Low;
            if (!double.IsNegativeInfinity(least))
                slack -= least;
            else if (open < 0)
                open = entry.Column;
            else
                return;
        }

        // The point itself stays in the box, feasible or not.
        Interval room = Math.Max(0, slack.High);
        foreach (var entry in row)
        {
            var slope = sign * formulas[entry];
            ref var step = ref steps[entry.Column];
            if ((open >= 0 && entry.Column != open) || !room.IsKnown)
                continue;
            if (slope.Low > 0 && double.IsPositiveInfinity(step.High))
                step = step with { High = (room / slope).High };
            else if (slope.High < 0 && double.IsNegativeInfinity(step.Low))
                step = step with { Low = (room / slope).Low };
        }
    }
}
